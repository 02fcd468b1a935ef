add_subdirectory(store)
add_subdirectory(scan)
add_subdirectory(spare)
add_subdirectory(replica)

atoll_library(slave DEPS replica)
