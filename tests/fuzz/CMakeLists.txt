atoll_library(fuzz_harness DEPS rdf_read)
add_library(fuzz_replay OBJECT main.cc)
target_link_libraries(fuzz_replay PRIVATE fuzz_harness)

# atoll_fuzzer(NAME [PARTS LIBRARY:FILE|FILE ...] [DEPS ...])
#
# Makes targets/NAME.cc the program fuzz_NAME. Without libFuzzer it is a test of the seeds.
# PARTS takes single files from a library, so that the fuzzing build need not compile the rest.
function(atoll_fuzzer name)
  cmake_parse_arguments(ARG "" "" "PARTS;DEPS" ${ARGN})
  set(target fuzz_${name})
  add_executable(${target} targets/${name}.cc)
  foreach(part IN LISTS ARG_PARTS)
    string(REGEX MATCH "(.*):(.*)" part ${part})
    target_link_libraries(${target} PRIVATE
      "$<FILTER:$<TARGET_OBJECTS:${CMAKE_MATCH_1}>,INCLUDE,/(${CMAKE_MATCH_2})[.]cc[.]o>")
    if(NOT CMAKE_GENERATOR STREQUAL "Ninja")
      add_dependencies(${target} ${CMAKE_MATCH_1})
    endif()
  endforeach()
  target_link_libraries(${target} PRIVATE fuzz_harness ${ARG_DEPS})
  if(ATOLL_FUZZ)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
  else()
    target_compile_options(${target} PRIVATE -O0)
    target_link_libraries(${target} PRIVATE fuzz_replay)
    add_test(NAME ${target} COMMAND ${target} ${CMAKE_CURRENT_SOURCE_DIR}/seeds/${name})
  endif()
endfunction()

atoll_fuzzer(containers)
atoll_fuzzer(lines)
atoll_fuzzer(query DEPS sparql)
atoll_fuzzer(rdf_xml)
atoll_fuzzer(results PARTS federation:json_reader|xml_reader|result_builder DEPS rdf_write)
atoll_fuzzer(texts
  PARTS cli_options:config_file cli_shell:splitter federation:url http_routes:negotiation|parameters
        http_transport:header_values|message http_upload:multipart service:access
  DEPS absl::cord rdf_backup)
atoll_fuzzer(turtle)
atoll_fuzzer(update DEPS sparql)
atoll_fuzzer(values
  PARTS expr_functions:regex|regex_syntax DEPS rdf_value PkgConfig::Icu PkgConfig::Pcre2)
