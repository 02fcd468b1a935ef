atoll_library(visibility DEPS cluster rdf_backup)
