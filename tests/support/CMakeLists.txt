atoll_library(test_support DEPS base GTest::gmock)
