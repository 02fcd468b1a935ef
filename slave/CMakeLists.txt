add_subdirectory(store)
add_subdirectory(scan)

atoll_library(slave DEPS rdf_text scan)
