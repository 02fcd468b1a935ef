atoll_library(store DEPS exec kv node_protos partition rdf_text)
