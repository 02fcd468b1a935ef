atoll_library(cli_input DEPS cli_terminal)
