#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "partition/cover_kind.h"

// The values that options take. Each fails with InvalidArgument, and says what would do.
namespace atl::cli {

// Any text but the empty one, which is most often a shell variable that was not set.
absl::StatusOr<std::string> ParseText(std::string_view text);

// true, yes, on or 1, and their opposites, in either case.
absl::StatusOr<bool> ParseSwitch(std::string_view text);

// Bytes, or a number and K, M, G or T, in either case. "2G", "2GB" and "2 GiB" are each 2^31.
absl::StatusOr<size_t> ParseSize(std::string_view text);

// A number of seconds, which may have a fraction. 0 means without limit.
absl::StatusOr<absl::Duration> ParseTimeout(std::string_view text);

// Seconds, or a number and s, m, h or d.
absl::StatusOr<absl::Duration> ParseAge(std::string_view text);

// A visibility label, which may not be empty.
absl::StatusOr<std::string> ParseLabel(std::string_view text);

absl::StatusOr<size_t> ParseCount(std::string_view text, size_t least, size_t most);
absl::StatusOr<size_t> ParseSlaveCount(std::string_view text);

// HOST:PORT,HOST:PORT,... Appends to `slaves`, and refuses an address that is there already.
absl::Status ParseSlaveList(std::string_view text, std::vector<std::string>& slaves);

absl::StatusOr<CoverKind> ParseCover(std::string_view text);
absl::StatusOr<std::string> ParseAbsoluteIri(std::string_view text);
absl::StatusOr<std::string> ParseEncoding(std::string_view text);

// IRI, or IRI=URL, which is cut at the first "=http://" or "=https://". Gives the IRI and the URL.
absl::StatusOr<std::pair<std::string, std::string>> ParseEndpoint(std::string_view text);

}  // namespace atl::cli
