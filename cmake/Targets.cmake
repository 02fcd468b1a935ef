# atoll_library(NAME [DEPS ...] [TEST_DEPS ...])
#
# Makes the current folder one library, and its *_test.cc files one test program, NAME_test.
# A library links only its DEPS, so an include against the architecture fails to link.
function(atoll_library name)
  cmake_parse_arguments(ARG "" "" "DEPS;TEST_DEPS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  list(FILTER sources EXCLUDE REGEX "(_test|/main)\\.cc$")
  if(sources)
    add_library(${name} STATIC ${sources})
    target_precompile_headers(${name} REUSE_FROM precompiled)
    set(scope PUBLIC)
  else()
    add_library(${name} INTERFACE)
    set(scope INTERFACE)
  endif()
  target_include_directories(${name} ${scope} ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} ${scope} ${ARG_DEPS})
  atoll_tests(${name}_test ${name} ${ARG_TEST_DEPS})
endfunction()

# atoll_tests(NAME LIBRARY...) makes the current folder's *_test.cc files one test program.
function(atoll_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cc)
  if(NOT ATOLL_TESTS OR NOT sources)
    return()
  endif()
  add_executable(${name} ${sources})
  atoll_unoptimised(${name})
  target_link_libraries(${name} PRIVATE ${ARGN} test_support GTest::gmock_main)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES TIMEOUT 2400
                       ENVIRONMENT ATOLL_SOURCE_DIR=${PROJECT_SOURCE_DIR})
endfunction()

# atoll_unoptimised(NAME) is for test code that is not hot. Its macros compile three times as fast.
function(atoll_unoptimised name)
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE GTest::gtest)
  target_precompile_headers(${name} REUSE_FROM precompiled_for_tests)
endfunction()
