atoll_library(federation
  DEPS rdf_read rdf_write nlohmann_json::nlohmann_json PkgConfig::Expat ${CMAKE_DL_LIBS}
  TEST_DEPS http_transport)

# Only the headers: curl_library.cc loads the library when it is first needed.
target_include_directories(federation SYSTEM PRIVATE ${Curl_INCLUDE_DIRS})
