add_subdirectory(pages)
add_subdirectory(write)

atoll_library(store DEPS node_protos rdf_text store_write)
