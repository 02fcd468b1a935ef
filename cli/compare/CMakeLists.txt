atoll_library(cli_compare DEPS cli_input node)
