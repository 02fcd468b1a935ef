add_subdirectory(service)
add_subdirectory(sparql)
add_subdirectory(planner)
add_subdirectory(federation)
add_subdirectory(api/http)
add_subdirectory(api/grpc)

atoll_library(master DEPS service sparql)
