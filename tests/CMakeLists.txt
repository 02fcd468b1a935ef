add_subdirectory(support)
add_subdirectory(w3c)
add_subdirectory(answers)
add_subdirectory(reference)
