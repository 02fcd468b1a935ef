atoll_library(test_answers DEPS rdf_write w3c_support)
