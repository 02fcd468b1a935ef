atoll_library(sparql_text DEPS rdf_read)
