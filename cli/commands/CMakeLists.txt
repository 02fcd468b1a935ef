atoll_library(cli_commands DEPS
  api_grpc api_http cli_compare cli_options cli_output cli_shell node rdf_backup)
