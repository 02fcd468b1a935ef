atoll_library(replica DEPS rdf_text scan slave_spare)
