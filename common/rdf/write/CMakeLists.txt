atoll_library(rdf_write DEPS rdf rdf_read)
