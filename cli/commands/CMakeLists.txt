atoll_library(cli_commands DEPS
  api_grpc api_http cli_options cli_output cli_shell nlohmann_json::nlohmann_json node rdf_backup)
