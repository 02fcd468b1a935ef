add_subdirectory(commit)
add_subdirectory(load)
add_subdirectory(repartition)
add_subdirectory(update)

atoll_library(write DEPS load repartition update)
