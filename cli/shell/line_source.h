#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/base/threads/cancellation.h"

namespace atl::cli {

// The lines of standard input, as UTF-8.
class LineSource {
 public:
  virtual ~LineSource() = default;

  // The next line without its LF, or nothing at the end. One recalled from the history may hold
  // several lines. Fails with the reason of `cancellation`, if that comes first.
  virtual absl::StatusOr<std::optional<std::string>> Read(std::string_view prompt,
                                                          const Cancellation& cancellation) = 0;

  // Offers `entry` for recall.
  virtual void AddToHistory(const std::string& /*entry*/) {}
};

// For a file or a pipe. It shows no prompt.
std::unique_ptr<LineSource> MakePipedLines();

// For a terminal, with editing and history. The history is kept in a file that only its owner may
// read, unless `history_file` is empty.
absl::StatusOr<std::unique_ptr<LineSource>> MakeLineEditor(
    const std::filesystem::path& history_file);

}  // namespace atl::cli
