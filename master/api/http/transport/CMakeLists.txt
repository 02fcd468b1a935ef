atoll_library(http_transport DEPS base Boost::headers ZLIB::ZLIB)
target_compile_definitions(http_transport PUBLIC ZLIB_CONST)
