atoll_library(w3c_support DEPS rdf_read)
