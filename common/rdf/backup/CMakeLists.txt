atoll_library(rdf_backup DEPS rdf_write PkgConfig::XxHash PkgConfig::Zstd)
