atoll_library(cli_commands DEPS cli_client cli_compare cli_output cli_shell rdf_backup)
