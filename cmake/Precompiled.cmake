# Most of a file's compile time goes to the standard library's and Abseil's headers, so they are
# compiled once. A file must still include what it uses, since Clang builds without them.
set(common_headers
    <algorithm> <array> <atomic> <bit> <charconv> <chrono> <cmath> <condition_variable> <deque>
    <filesystem> <functional> <list> <map> <memory> <mutex> <numeric> <optional> <random> <set>
    <shared_mutex> <span> <string> <string_view> <thread> <variant> <vector>
    <absl/container/flat_hash_map.h> <absl/container/flat_hash_set.h>
    <absl/functional/function_ref.h> <absl/status/statusor.h> <absl/strings/ascii.h>
    <absl/strings/match.h> <absl/strings/str_cat.h> <absl/strings/str_format.h>
    <absl/strings/str_join.h> <absl/strings/str_split.h> <absl/synchronization/mutex.h>
    <absl/time/clock.h>)

# ccache keeps Clang's precompiled headers only with further flags, and only the fuzzers use Clang.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()

# CMake precompiles only for a target that has a source.
file(CONFIGURE OUTPUT precompiled.cc CONTENT "")
add_library(precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cc)
target_precompile_headers(precompiled PRIVATE ${common_headers})

# g++ refuses an optimised header in unoptimised code.
if(ATOLL_TESTS)
  add_library(precompiled_for_tests OBJECT ${PROJECT_BINARY_DIR}/precompiled.cc)
  target_compile_options(precompiled_for_tests PRIVATE -O0)
  target_link_libraries(precompiled_for_tests PRIVATE GTest::gtest)
  target_precompile_headers(precompiled_for_tests PRIVATE ${common_headers} <gmock/gmock.h>)
endif()
