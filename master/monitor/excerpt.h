#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// What the activity and the log keep of a user's text.
namespace atl {

inline constexpr size_t kExcerptBytes = 4096;

// The text, or else its first kExcerptBytes, less any part of a character, and "…".
std::string Excerpt(std::string_view text);

// Replaces what is not UTF-8, and hides the user and password of each URL.
std::string Presentable(std::string_view text);

}  // namespace atl
