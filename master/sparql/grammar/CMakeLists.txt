atoll_library(sparql_grammar DEPS sparql_text)
