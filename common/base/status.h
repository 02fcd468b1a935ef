#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

#define ATOLL_JOIN_(left, right) left##right
#define ATOLL_JOIN(left, right) ATOLL_JOIN_(left, right)
#define ATOLL_LINE_NAME(prefix) ATOLL_JOIN(prefix, __LINE__)

#define RETURN_IF_ERROR(expression)                                                            \
  do {                                                                                         \
    if (absl::Status returned_if_error = (expression); !returned_if_error.ok()) [[unlikely]] { \
      return returned_if_error;                                                                \
    }                                                                                          \
  } while (false)

#define ASSIGN_OR_RETURN(target, expression)             \
  auto ATOLL_LINE_NAME(result_) = (expression);          \
  if (!ATOLL_LINE_NAME(result_).ok()) [[unlikely]] {     \
    return std::move(ATOLL_LINE_NAME(result_)).status(); \
  }                                                      \
  target = *std::move(ATOLL_LINE_NAME(result_))  // NOLINT(bugprone-macro-parentheses)

namespace atl {

// Debian's Abseil has a string_view of its own, which does not convert from or to the standard one.
inline absl::string_view ToAbsl(std::string_view text) { return {text.data(), text.size()}; }
inline std::string_view ToStd(absl::string_view text) { return {text.data(), text.size()}; }

namespace internal {
inline absl::string_view Piece(std::string_view text) { return ToAbsl(text); }
template <typename T>
const T& Piece(const T& piece) {
  return piece;
}
}  // namespace internal

// absl::StrCat that takes std::string_view too.
template <typename... Pieces>
std::string Cat(const Pieces&... pieces) {
  return absl::StrCat(internal::Piece(pieces)...);
}

// The same failure, with "`place`: " before its message.
inline absl::Status At(std::string_view place, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), Cat(place, ": ", status.message())};
}

}  // namespace atl
