#include "slave/store/write/block_writer.h"

#include "common/base/status.h"
#include "slave/store/pages/shard_version.h"

namespace atl {
namespace {

constexpr size_t kLoggedBytes = size_t{256} << 10;
constexpr size_t kTableBytes = size_t{128} << 20;

}  // namespace

BlockWriter::~BlockWriter() {
  table_.reset();
  std::error_code ignored;
  std::filesystem::remove(file_, ignored);
}

absl::StatusOr<uint64_t> BlockWriter::Add(std::string bytes) {
  held_bytes_ += bytes.size();
  const uint64_t block = next_block_++;
  held_.emplace_back(block, std::move(bytes));
  if (held_bytes_ >= kLoggedBytes) RETURN_IF_ERROR(WriteHeldToTable());
  if (table_bytes_ >= kTableBytes) RETURN_IF_ERROR(IngestTable());
  return block;
}

absl::Status BlockWriter::Finish() {
  if (table_) {
    RETURN_IF_ERROR(WriteHeldToTable());
    return IngestTable();
  }
  if (held_.empty()) return absl::OkStatus();
  kv::Changes changes;
  for (auto& [block, bytes] : held_)
    changes.Put(kv::Space::kBulk, BlockName(block), std::move(bytes));
  return database_.Write(changes, kv::Durability::kLazy);
}

absl::Status BlockWriter::WriteHeldToTable() {
  if (!table_) {
    ASSIGN_OR_RETURN(table_, database_.CreateTable(file_));
  }
  for (const auto& [block, bytes] : held_) RETURN_IF_ERROR(table_->Add(BlockName(block), bytes));
  held_.clear();
  table_bytes_ += std::exchange(held_bytes_, 0);
  return absl::OkStatus();
}

absl::Status BlockWriter::IngestTable() {
  RETURN_IF_ERROR(table_->Finish());
  table_.reset();
  table_bytes_ = 0;
  return database_.Ingest(file_);
}

}  // namespace atl
