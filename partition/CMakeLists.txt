atoll_library(partition DEPS rdf PkgConfig::XxHash ${METIS})
