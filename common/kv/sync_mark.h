#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>

namespace atl::kv {

// A file beside a database that says how far its synced writes reach. RocksDB takes a log or a
// manifest that is cut short for one that a crash interrupted; this tells them apart. It is written
// after each sync and never synced itself, so it may lag and cannot lead:
//
//   position (8 bytes, little-endian) | Mix of its complement (8)
class SyncMark {
 public:
  explicit SyncMark(const std::filesystem::path& file);
  ~SyncMark();
  SyncMark(const SyncMark&) = delete;
  SyncMark& operator=(const SyncMark&) = delete;

  // As of opening. 0 if the file is absent or damaged.
  uint64_t found() const { return found_; }

  void Advance(uint64_t position);

 private:
  int descriptor_;
  uint64_t found_ = 0;
  std::mutex mutex_;
  uint64_t written_ = 0;  // Guarded by mutex_.
};

}  // namespace atl::kv
