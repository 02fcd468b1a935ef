atoll_library(rdf DEPS base)

add_subdirectory(backup)
add_subdirectory(read)
add_subdirectory(text)
add_subdirectory(value)
add_subdirectory(write)
