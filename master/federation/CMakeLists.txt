atoll_library(federation DEPS rdf_write Boost::headers)
