#pragma once

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdlib>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"

// What the environment tells the property tests.
namespace atl::test {

inline std::string Environment(const char* name, std::string fallback) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : std::move(fallback);
}

inline size_t Number(const std::string& text) {
  size_t number = 0;
  EXPECT_TRUE(absl::SimpleAtoi(text, &number)) << '"' << text << "\" is not a number";
  return number;
}

inline size_t Setting(const char* name, size_t fallback) {
  return Number(Environment(name, std::to_string(fallback)));
}

}  // namespace atl::test
