cmake_minimum_required(VERSION 3.25)
project(Atoll VERSION 0.1.0 LANGUAGES C CXX)

option(ATOLL_TESTS "Build the tests" ON)
option(ATOLL_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(ATOLL_WERROR "Treat warnings as errors" OFF)

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

if(ATOLL_TESTS)
  enable_testing()
endif()

add_subdirectory(protos)
add_subdirectory(common)
add_subdirectory(partition)
add_subdirectory(slave)
add_subdirectory(master)
add_subdirectory(cli)
if(ATOLL_TESTS)
  add_subdirectory(tests)
endif()
