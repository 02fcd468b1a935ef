atoll_library(http_upload DEPS http_transport rdf_read service)
