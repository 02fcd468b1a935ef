atoll_library(exec DEPS codec rdf)

add_subdirectory(expr)
add_subdirectory(operators)
add_subdirectory(plan)
add_subdirectory(run)
