add_subdirectory(transport)
add_subdirectory(upload)

atoll_library(api_http
  DEPS api_guard console http_transport http_upload rdf_backup service TEST_DEPS federation)
