atoll_library(rdf_value DEPS rdf Boost::headers)
