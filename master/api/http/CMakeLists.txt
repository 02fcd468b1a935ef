atoll_library(api_http DEPS service Boost::headers ZLIB::ZLIB)
