atoll_library(service DEPS partition rdf_read rdf_write nlohmann_json::nlohmann_json)
