atoll_library(http_transport DEPS api_port tls Boost::headers ZLIB::ZLIB)
target_compile_definitions(http_transport PUBLIC ZLIB_CONST)
