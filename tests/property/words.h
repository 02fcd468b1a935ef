#pragma once

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>

namespace atl::test {

// Random requests have a space around each token, which is where the shrinker cuts them. A braced
// list is evaluated from left to right, unlike arguments, so every compiler makes the same draws.
inline std::string Words(std::initializer_list<std::string_view> words) {
  std::string text;
  for (const std::string_view word : words) {
    if (!text.empty() && !word.empty()) text += ' ';
    text += word;
  }
  return text;
}

// Joins the results of `count` calls.
inline std::string Repeated(size_t count, std::string_view separator,
                            const std::function<std::string()>& write) {
  std::string text;
  for (size_t i = 0; i < count; ++i) text = Words({text, i == 0 ? "" : separator, write()});
  return text;
}

}  // namespace atl::test
