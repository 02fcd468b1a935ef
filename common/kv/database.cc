#include "common/kv/database.h"

#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/sst_file_writer.h>
#include <rocksdb/table.h>
#include <rocksdb/utilities/table_properties_collectors.h>

#include <algorithm>

#include "common/base/bytes.h"
#include "common/base/status.h"

namespace atl::kv {

struct Snapshot {
  const rocksdb::Snapshot* handle;
};

namespace {

constexpr size_t kMebibyte = size_t{1} << 20;

absl::Status Convert(const rocksdb::Status& status, const std::filesystem::path& place) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsNoSpace()) {
    return absl::ResourceExhaustedError(Cat("the disk that holds ", place.string(), " is full"));
  }
  return {status.IsCorruption() ? absl::StatusCode::kDataLoss : absl::StatusCode::kInternal,
          Cat(place.string(), ": ", status.ToString())};
}

rocksdb::Options MakeOptions(size_t memory_bytes) {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = rocksdb::NewLRUCache(std::min(memory_bytes / 4, 64 * kMebibyte), 2);
  table.checksum = rocksdb::kXXH3;

  rocksdb::Options options;
  options.create_if_missing = true;
  options.create_missing_column_families = true;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.compression = rocksdb::kNoCompression;  // Values come packed.
  options.write_buffer_size = std::clamp(memory_bytes / 4, kMebibyte, 64 * kMebibyte);
  options.level_compaction_dynamic_level_bytes = true;
  // Deletions are small and what they delete is not, so sizes alone would never start a compaction.
  options.table_properties_collector_factories.push_back(
      rocksdb::NewCompactOnDeletionCollectorFactory(/*sliding_window_size=*/2048,
                                                    /*deletion_trigger=*/1024));
  options.max_open_files = 512;
  options.max_file_opening_threads = 1;
  options.allow_fallocate = false;
  options.info_log_level = rocksdb::WARN_LEVEL;
  options.keep_log_file_num = 2;
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  return options;
}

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

struct Database::Engine {
  ~Engine() {
    for (rocksdb::ColumnFamilyHandle* family : families) db->DestroyColumnFamilyHandle(family);
  }

  rocksdb::ColumnFamilyHandle* Family(Space space) const {
    return families[static_cast<size_t>(space)];
  }
  absl::Status Check(const rocksdb::Status& status) const { return Convert(status, folder); }

  std::filesystem::path folder;
  rocksdb::Options options;
  std::unique_ptr<rocksdb::DB> db;
  std::vector<rocksdb::ColumnFamilyHandle*> families;
};

Database::Database(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Database::~Database() = default;

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::filesystem::path& folder,
                                                         size_t memory_bytes) {
  auto engine = std::make_unique<Engine>();
  engine->folder = folder;
  engine->options = MakeOptions(memory_bytes);
  const std::vector<rocksdb::ColumnFamilyDescriptor> families = {
      {rocksdb::kDefaultColumnFamilyName, engine->options}, {"bulk", engine->options}};
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(
      engine->Check(rocksdb::DB::Open(engine->options, folder, families, &engine->families, &db)));
  engine->db.reset(db);
  return std::unique_ptr<Database>(new Database(std::move(engine)));
}

absl::StatusOr<std::optional<std::string>> Database::Find(Space space, std::string_view key,
                                                          const Snapshot* snapshot) const {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot != nullptr ? snapshot->handle : nullptr;
  std::string value;
  const rocksdb::Status status = engine_->db->Get(options, engine_->Family(space), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  RETURN_IF_ERROR(engine_->Check(status));
  return value;
}

absl::StatusOr<std::string> Database::Get(Space space, std::string_view key,
                                          const Snapshot* snapshot) const {
  ASSIGN_OR_RETURN(std::optional<std::string> value, Find(space, key, snapshot));
  if (!value) return absl::DataLossError(Cat(engine_->folder.string(), ": stored data is missing"));
  return *std::move(value);
}

absl::Status Database::Scan(Space space, char prefix,
                            absl::FunctionRef<absl::Status(std::string_view)> visit) const {
  const std::unique_ptr<rocksdb::Iterator> cursor(
      engine_->db->NewIterator({}, engine_->Family(space)));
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
  rocksdb::WriteOptions options;
  options.sync = durability == Durability::kSynced;
  return engine_->Check(engine_->db->Write(options, &batch));
}

std::shared_ptr<const Snapshot> Database::TakeSnapshot() {
  rocksdb::DB* db = engine_->db.get();
  return {new Snapshot{db->GetSnapshot()}, [db](const Snapshot* snapshot) {
            db->ReleaseSnapshot(snapshot->handle);
            delete snapshot;
          }};
}

absl::StatusOr<std::unique_ptr<TableWriter>> Database::CreateTable(
    const std::filesystem::path& file) {
  auto writer = std::make_unique<SstWriter>(engine_->options, file);
  RETURN_IF_ERROR(writer->Open());
  return writer;
}

absl::Status Database::Ingest(const std::filesystem::path& file) {
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  return engine_->Check(
      engine_->db->IngestExternalFile(engine_->Family(Space::kBulk), {file.string()}, options));
}

absl::Status Database::Purge(const std::string& begin, const std::string& end) {
  rocksdb::ColumnFamilyHandle* family = engine_->Family(Space::kBulk);
  const rocksdb::Slice from(begin);
  const rocksdb::Slice to(end);
  {
    const std::unique_ptr<rocksdb::Iterator> cursor(engine_->db->NewIterator({}, family));
    cursor->Seek(from);
    if (!cursor->Valid() || cursor->key().compare(to) >= 0) return engine_->Check(cursor->status());
  }
  RETURN_IF_ERROR(engine_->Check(engine_->db->DeleteRange({}, family, from, to)));
  return engine_->Check(engine_->db->CompactRange({}, family, &from, &to));
}

absl::Status Database::Flush() { return engine_->Check(engine_->db->Flush({}, engine_->families)); }

}  // namespace atl::kv
