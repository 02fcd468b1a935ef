atoll_library(sparql DEPS exec rdf_read)
