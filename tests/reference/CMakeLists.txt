atoll_library(reference DEPS expr sparql test_answers test_support)
