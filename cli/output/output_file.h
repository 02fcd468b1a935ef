#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "cli/terminal/interrupts.h"
#include "cli/terminal/text.h"
#include "common/rdf/write/result_writer.h"

namespace atl::cli {

// A file that takes its place whole or not at all. It is written beside that place, and WriteLast
// syncs and renames it; without that call it is removed. A pipe or a device is written directly,
// and a terminal with its control characters escaped.
class OutputFile final : public ByteSink {
 public:
  // An older file gives the new one its permissions, and a link to it stays a link.
  static absl::StatusOr<std::unique_ptr<OutputFile>> Open(const std::string& path);
  ~OutputFile() override;
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  absl::Status Write(std::string_view bytes) override;
  absl::Status WriteLast(std::string_view bytes) override;

  // Where the bytes are meanwhile. Empty for a pipe or a device.
  const std::filesystem::path& partial() const { return partial_; }

 private:
  explicit OutputFile(std::string name) : name_(std::move(name)) {}

  bool OpenPartial(const std::string& path);
  absl::Status Put(std::string_view bytes, bool last);
  absl::Status Failure() const;

  std::string name_;
  std::filesystem::path place_;
  std::filesystem::path partial_;
  int descriptor_ = -1;
  std::optional<ControlFilter> filter_;
};

// Whether `path` is "-", or another name for standard output, such as /dev/stdout.
bool IsStandardOutput(const std::string& path);

// What messages call `path`.
std::string OutputName(const std::string& path);

// An OutputFile, or StandardOutput.
absl::StatusOr<std::unique_ptr<ByteSink>> OpenOutput(const std::string& path,
                                                     Interrupts& interrupts);

}  // namespace atl::cli
