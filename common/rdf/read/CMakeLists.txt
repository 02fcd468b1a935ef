atoll_library(rdf_read DEPS
  rdf BZip2::BZip2 LibLZMA::LibLZMA PkgConfig::Expat PkgConfig::Zstd ZLIB::ZLIB ${CMAKE_DL_LIBS}
  TEST_DEPS w3c_support ${Archive_LINK_LIBRARIES})

# Only the headers: input/archive_library.cc loads the library when it is first needed.
target_include_directories(rdf_read SYSTEM PRIVATE ${Archive_INCLUDE_DIRS})

# The sub-folders are the inside of ReadDocument, and are tested through it.
file(GLOB parts CONFIGURE_DEPENDS input/*.cc text/*.cc xml/*.cc)
target_sources(rdf_read PRIVATE ${parts})
