add_subdirectory(commands)
add_subdirectory(input)
add_subdirectory(node)
add_subdirectory(options)
add_subdirectory(shell)
add_subdirectory(terminal)

add_executable(atoll main.cc)
set_target_properties(atoll PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# The sanitizers bring an allocator of their own.
if(NOT ATOLL_SANITIZE)
  target_link_libraries(atoll PRIVATE ${JEMALLOC})
endif()
target_link_libraries(atoll PRIVATE cli_commands)
