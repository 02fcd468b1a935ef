atoll_library(expr_program DEPS exec expr_functions)
