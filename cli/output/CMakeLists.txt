atoll_library(cli_output DEPS cli_input)
