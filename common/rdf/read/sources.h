#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"

namespace atl {

class StringSource final : public ByteSource {
 public:
  // `bytes` must outlive the source.
  explicit StringSource(std::string_view bytes) : rest_(bytes) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override;

 private:
  std::string_view rest_;
};

// A file, a pipe or a terminal. Its errors start with its name.
class FileSource final : public ByteSource {
 public:
  static absl::StatusOr<std::unique_ptr<FileSource>> Open(const std::filesystem::path& path);

  // Reads a descriptor that stays the caller's, such as standard input.
  FileSource(int descriptor, std::string_view name) : descriptor_(descriptor), name_(name) {}
  ~FileSource() override;
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override;

 private:
  int descriptor_;
  std::string name_;
  bool owned_ = false;
};

}  // namespace atl
