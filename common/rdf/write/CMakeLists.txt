atoll_library(rdf_write DEPS rdf rdf_read BZip2::BZip2 LibLZMA::LibLZMA PkgConfig::Zstd ZLIB::ZLIB)
