atoll_library(dictionary DEPS codec kv node_protos rdf_text PkgConfig::XxHash)
