atoll_library(rdf_text DEPS rdf_value PkgConfig::Zstd)
