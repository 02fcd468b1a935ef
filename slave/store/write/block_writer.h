#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "common/kv/database.h"

namespace atl {

// Adds numbered blocks to a shard's database, where nothing sees them until a manifest names them.
// A few go through the write-ahead log; more are written as SST files and ingested.
class BlockWriter {
 public:
  // It takes its numbers from `next_block`, which may rise between calls. `file` is its to use.
  BlockWriter(kv::Database& database, std::filesystem::path file, uint64_t& next_block)
      : database_(database), file_(std::move(file)), next_block_(next_block) {}
  ~BlockWriter();

  // Gives the block's number.
  absl::StatusOr<uint64_t> Add(std::string bytes);

  // The blocks can be read after this, and are durable after the next synced write.
  absl::Status Finish();

 private:
  absl::Status WriteHeldToTable();
  absl::Status IngestTable();

  kv::Database& database_;
  std::filesystem::path file_;
  uint64_t& next_block_;
  std::vector<std::pair<uint64_t, std::string>> held_;  // The last blocks.
  size_t held_bytes_ = 0;
  std::unique_ptr<kv::TableWriter> table_;
  size_t table_bytes_ = 0;
};

}  // namespace atl
