atoll_library(expr_functions DEPS rdf_read rdf_value OpenSSL::Crypto PkgConfig::Icu PkgConfig::Pcre2)
