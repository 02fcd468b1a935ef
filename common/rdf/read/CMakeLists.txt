atoll_library(rdf_read DEPS rdf PkgConfig::Archive PkgConfig::Raptor)
