atoll_library(http_routes DEPS api_guard console http_transport http_upload rdf_backup service)
