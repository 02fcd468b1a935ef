atoll_library(federation
  DEPS rdf_write nlohmann_json::nlohmann_json PkgConfig::Curl PkgConfig::Expat
  TEST_DEPS http_transport)
