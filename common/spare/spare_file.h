#pragma once

#include <atomic>
#include <memory>

#include "common/base/scratch_file.h"

namespace atl {

// Counts the bytes of some files against a limit. Thread-safe.
struct SpareLedger {
  std::atomic<uint64_t> limit = 0;
  std::atomic<uint64_t> used = 0;
};

// How much more a disk can spare, after a reserve for the base data. Negative if it is low.
int64_t SpareRoom(const std::filesystem::path& folder);

// The bytes of one structure. The file has no name, so a crash leaves nothing to clean up.
class SpareFile {
 public:
  // `ledger` may be null.
  SpareFile(const std::filesystem::path& folder, std::shared_ptr<SpareLedger> ledger,
            uint64_t most_bytes)
      : folder_(folder), file_(folder), ledger_(std::move(ledger)), most_bytes_(most_bytes) {}
  ~SpareFile();
  SpareFile(const SpareFile&) = delete;
  SpareFile& operator=(const SpareFile&) = delete;

  // ResourceExhausted, with nothing written, past either limit or on a disk that is low.
  absl::StatusOr<ScratchFile::Extent> Append(std::string_view bytes);

  // Any number of threads may read at once.
  absl::StatusOr<std::string> Read(ScratchFile::Extent extent) const;

  uint64_t size() const { return size_; }

 private:
  std::filesystem::path folder_;
  ScratchFile file_;
  std::shared_ptr<SpareLedger> ledger_;
  uint64_t most_bytes_;
  uint64_t size_ = 0;
  uint64_t cleared_to_ = 0;  // The size up to which the disk was found to have room.
};

}  // namespace atl
