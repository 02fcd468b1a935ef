add_subdirectory(university)
add_subdirectory(kernel)
