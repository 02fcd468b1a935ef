atoll_library(cli_options DEPS cli_input CLI11::CLI11)
