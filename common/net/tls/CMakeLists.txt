atoll_library(tls DEPS base OpenSSL::SSL)
