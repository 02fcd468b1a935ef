atoll_library(exec DEPS rdf)

add_subdirectory(expr)
