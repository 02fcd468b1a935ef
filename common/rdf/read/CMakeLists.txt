atoll_library(rdf_read DEPS
  rdf BZip2::BZip2 LibLZMA::LibLZMA PkgConfig::Expat PkgConfig::Zstd ZLIB::ZLIB
  TEST_DEPS w3c_support)

# The sub-folders are the inside of ReadDocument, and are tested through it.
file(GLOB parts CONFIGURE_DEPENDS input/*.cc text/*.cc xml/*.cc)
target_sources(rdf_read PRIVATE ${parts})
