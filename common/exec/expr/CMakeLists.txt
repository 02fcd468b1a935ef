atoll_library(expr DEPS expr_program)

add_subdirectory(functions)
add_subdirectory(program)
