#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "absl/status/statusor.h"
#include "common/base/status.h"

namespace atl {

inline const absl::Status& StatusOf(const absl::Status& status) { return status; }

template <typename T>
const absl::Status& StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// Matches a Status or StatusOr that failed with `code` and a message that contains `text`.
MATCHER_P2(FailsWith, code, text, "") {
  const absl::Status& status = StatusOf(arg);
  *result_listener << status;
  return status.code() == code && status.message().find(text) != absl::string_view::npos;
}

}  // namespace atl

#define EXPECT_OK(expression) EXPECT_EQ(::atl::StatusOf(expression), absl::OkStatus())
#define ASSERT_OK(expression) ASSERT_EQ(::atl::StatusOf(expression), absl::OkStatus())

#define ASSERT_OK_AND_ASSIGN(target, expression) \
  auto ATOLL_LINE_NAME(result_) = (expression);  \
  ASSERT_OK(ATOLL_LINE_NAME(result_));           \
  target = *std::move(ATOLL_LINE_NAME(result_))  // NOLINT(bugprone-macro-parentheses)
