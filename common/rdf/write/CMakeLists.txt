atoll_library(rdf_write DEPS rdf PkgConfig::Utf8proc)
