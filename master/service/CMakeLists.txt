atoll_library(service DEPS partition rdf_read rdf_write)
