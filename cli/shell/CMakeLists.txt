atoll_library(cli_shell DEPS cli_input PkgConfig::Edit)
