atoll_library(api_port DEPS base)
