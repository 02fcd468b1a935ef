atoll_library(cli_terminal DEPS service PkgConfig::Utf8proc)
