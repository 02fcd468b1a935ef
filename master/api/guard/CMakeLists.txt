atoll_library(api_guard DEPS service OpenSSL::Crypto)
