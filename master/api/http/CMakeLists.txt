add_subdirectory(routes)
add_subdirectory(transport)
add_subdirectory(upload)

atoll_library(api_http DEPS http_routes TEST_DEPS federation)
