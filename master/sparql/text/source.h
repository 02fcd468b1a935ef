#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

// The text of a request, before and apart from its tokens.
namespace atl::sparql {

// Fails unless `text` is UTF-8. Returns it without its byte-order mark.
absl::StatusOr<std::string_view> CheckEncoding(std::string_view text);

// Replaces \u and \U escapes with their characters, except those that would end or break a string.
std::string DecodeCodePointEscapes(std::string_view text);

// An InvalidArgument of three lines, safe for a terminal:
//
//   line 2, column 6: expected an object, found "}"
//   ?s a }
//        ^
absl::Status SyntaxError(std::string_view text, size_t offset, std::string_view cause);

}  // namespace atl::sparql
