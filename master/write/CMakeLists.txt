add_subdirectory(commit)
add_subdirectory(load)
add_subdirectory(update)

atoll_library(write DEPS load update)
