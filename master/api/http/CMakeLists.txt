add_subdirectory(transport)

atoll_library(api_http DEPS http_transport service TEST_DEPS federation)
