atoll_library(cli_server DEPS api_http cli_security master)
