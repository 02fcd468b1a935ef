add_subdirectory(support)
add_subdirectory(w3c)
