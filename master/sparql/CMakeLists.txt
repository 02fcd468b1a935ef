add_subdirectory(text)
add_subdirectory(grammar)

atoll_library(sparql DEPS exec sparql_grammar TEST_DEPS w3c_support)
