#include "common/kv/database.h"

#include <rocksdb/convenience.h>
#include <rocksdb/sst_file_writer.h>

#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/kv/engine.h"

namespace atl::kv {
namespace {

class SstWriter final : public TableWriter {
 public:
  SstWriter(const rocksdb::Options& options, std::filesystem::path file)
      : writer_(rocksdb::EnvOptions(options), options, nullptr, /*invalidate_page_cache=*/false),
        file_(std::move(file)) {}

  absl::Status Open() { return Convert(writer_.Open(file_), file_); }
  absl::Status Add(std::string_view key, std::string_view value) override {
    return Convert(writer_.Put(key, value), file_);
  }
  absl::Status Finish() override { return Convert(writer_.Finish(), file_); }

 private:
  rocksdb::SstFileWriter writer_;
  std::filesystem::path file_;
};

}  // namespace

std::string Key(char prefix, uint64_t number) {
  std::string key(1, prefix);
  PutOrdered(number, key);
  return key;
}

std::string Key(char prefix, uint64_t first, uint64_t second) {
  std::string key = Key(prefix, first);
  PutOrdered(second, key);
  return key;
}

void Changes::Put(Space space, std::string key, std::string value) {
  bytes_ += key.size() + value.size();
  changes_.push_back({Kind::kPut, space, std::move(key), std::move(value)});
}

void Changes::Delete(Space space, std::string key) {
  changes_.push_back({Kind::kDelete, space, std::move(key)});
}

void Changes::DeleteRange(Space space, std::string begin, std::string end) {
  changes_.push_back({Kind::kDeleteRange, space, std::move(begin), std::move(end)});
}

Database::Database(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Database::~Database() = default;

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::filesystem::path& folder,
                                                         size_t memory_bytes) {
  ASSIGN_OR_RETURN(std::unique_ptr<Engine> engine, Engine::Open(folder, memory_bytes));
  return std::unique_ptr<Database>(new Database(std::move(engine)));
}

absl::StatusOr<std::optional<std::string>> Database::Find(Space space, std::string_view key,
                                                          const Snapshot* snapshot) const {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot != nullptr ? snapshot->handle : nullptr;
  std::string value;
  const rocksdb::Status status = engine_->db().Get(options, engine_->Family(space), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  RETURN_IF_ERROR(engine_->Check(status));
  return value;
}

absl::StatusOr<std::string> Database::Get(Space space, std::string_view key,
                                          const Snapshot* snapshot) const {
  ASSIGN_OR_RETURN(std::optional<std::string> value, Find(space, key, snapshot));
  if (!value)
    return absl::DataLossError(
        Cat(engine_->folder().string(), " is damaged: stored data is missing"));
  return *std::move(value);
}

absl::Status Database::Scan(Space space, char prefix,
                            absl::FunctionRef<absl::Status(std::string_view)> visit) const {
  const std::unique_ptr<rocksdb::Iterator> cursor(
      engine_->db().NewIterator({}, engine_->Family(space)));
  const rocksdb::Slice start(&prefix, 1);
  for (cursor->Seek(start); cursor->Valid() && cursor->key().starts_with(start); cursor->Next()) {
    RETURN_IF_ERROR(visit(cursor->value().ToStringView()));
  }
  return engine_->Check(cursor->status());
}

absl::Status Database::Write(const Changes& changes, Durability durability) {
  rocksdb::WriteBatch batch;
  for (const auto& [kind, space, key, value] : changes.changes_) {
    rocksdb::ColumnFamilyHandle* family = engine_->Family(space);
    RETURN_IF_ERROR(engine_->Check(kind == Changes::Kind::kPut ? batch.Put(family, key, value)
                                   : kind == Changes::Kind::kDelete
                                       ? batch.Delete(family, key)
                                       : batch.DeleteRange(family, key, value)));
  }
  return engine_->Write(batch, durability);
}

absl::Status Database::Recover() { return engine_->Recover(); }
absl::Status Database::CheckRoomToGrow() const { return engine_->CheckRoomToGrow(); }

std::shared_ptr<const Snapshot> Database::TakeSnapshot() {
  rocksdb::DB* db = &engine_->db();
  return {new Snapshot{db->GetSnapshot()}, [db](const Snapshot* snapshot) {
            db->ReleaseSnapshot(snapshot->handle);
            delete snapshot;
          }};
}

absl::StatusOr<std::unique_ptr<TableWriter>> Database::CreateTable(
    const std::filesystem::path& file) {
  auto writer = std::make_unique<SstWriter>(engine_->options(), file);
  RETURN_IF_ERROR(writer->Open());
  return writer;
}

absl::Status Database::Ingest(const std::filesystem::path& file) { return engine_->Ingest(file); }

absl::Status Database::Purge(const std::string& begin, const std::string& end) {
  rocksdb::ColumnFamilyHandle* family = engine_->Family(Space::kBulk);
  const rocksdb::Slice from(begin);
  const rocksdb::Slice to(end);
  {
    const std::unique_ptr<rocksdb::Iterator> cursor(engine_->db().NewIterator({}, family));
    cursor->Seek(from);
    if (!cursor->Valid() || cursor->key().compare(to) >= 0) return engine_->Check(cursor->status());
  }
  // Whole files can go even from a full disk.
  rocksdb::DeleteFilesInRange(&engine_->db(), family, &from, &to, /*include_end=*/false)
      .PermitUncheckedError();
  Changes changes;
  changes.DeleteRange(Space::kBulk, begin, end);
  RETURN_IF_ERROR(Write(changes, Durability::kLazy));
  RETURN_IF_ERROR(Flush());
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  return engine_->Check(engine_->db().CompactRange(options, family, &from, &to));
}

absl::Status Database::Flush() { return engine_->Flush(); }
size_t Database::UnflushedBytes() const { return engine_->UnflushedBytes(); }

uint64_t Database::CountEntries(Space space) const {
  using Properties = rocksdb::DB::Properties;
  rocksdb::ColumnFamilyHandle* family = engine_->Family(space);
  uint64_t total = 0;
  for (const std::string& property :
       {Properties::kNumEntriesActiveMemTable, Properties::kNumEntriesImmMemTables}) {
    uint64_t entries = 0;
    if (engine_->db().GetIntProperty(family, property, &entries)) total += entries;
  }
  rocksdb::TablePropertiesCollection tables;
  engine_->db().GetPropertiesOfAllTables(family, &tables).PermitUncheckedError();
  for (const auto& [name, table] : tables) total += table->num_entries;
  return total;
}

void Database::CompactSoon(const Snapshot* since) {
  engine_->CompactSoon(since != nullptr ? since->handle->GetSequenceNumber() : 0);
}

void Database::AwaitCompaction() { engine_->AwaitCompaction(); }

}  // namespace atl::kv
