#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace atl::cli {

// The start of a request's text, past its declarations, as one line for a table.
std::string Gist(std::string_view text, size_t most_bytes);

}  // namespace atl::cli
