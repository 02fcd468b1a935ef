atoll_library(expr DEPS exec rdf_read rdf_value OpenSSL::Crypto PkgConfig::Pcre2 PkgConfig::Utf8proc)
