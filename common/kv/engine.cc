#include "common/kv/engine.h"

#include <fcntl.h>
#include <rocksdb/cache.h>
#include <rocksdb/listener.h>
#include <rocksdb/sst_file_reader.h>
#include <rocksdb/table.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "common/base/log.h"
#include "common/base/status.h"

namespace atl::kv {
namespace {

constexpr size_t kMebibyte = size_t{1} << 20;

// No write starts with less room than this beyond its own size.
constexpr uint64_t kMarginBytes = 64 << 10;

// Data stops growing this far before the disk is full, so that deletions can still be written.
constexpr uint64_t kMostReserveBytes = 64 * kMebibyte;
constexpr uint64_t kReserveShare = 16;

constexpr std::chrono::milliseconds kSnapshotPoll(100);
constexpr std::chrono::milliseconds kFlushPoll(10);
constexpr std::chrono::seconds kCompactionRetry(5);

absl::Status Full(const std::filesystem::path& place) {
  return absl::ResourceExhaustedError(Cat("the disk that holds ", place.string(), " is full"));
}

absl::Status Damaged(const std::filesystem::path& place, std::string_view cause) {
  return absl::DataLossError(Cat(place.string(), " is damaged: ", cause));
}

// RocksDB's own logger writes a file, and aborts the process at its second line on a full disk.
class SilentLogger final : public rocksdb::Logger {
 public:
  SilentLogger() : Logger(rocksdb::FATAL_LEVEL) {}

  using Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

rocksdb::Options MakeOptions(size_t memory_bytes) {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = rocksdb::NewLRUCache(std::min(memory_bytes / 4, 64 * kMebibyte), 2);
  table.checksum = rocksdb::kXXH3;

  rocksdb::Options options;
  options.create_missing_column_families = true;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.compression = rocksdb::kNoCompression;  // Values come packed.
  options.write_buffer_size = std::clamp(memory_bytes / 4, kMebibyte, 64 * kMebibyte);
  options.max_total_wal_size = 2 * options.write_buffer_size;
  options.level_compaction_dynamic_level_bytes = true;
  // The default silently drops all that follows a damaged record.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  options.max_open_files = 512;
  options.max_file_opening_threads = 1;
  options.allow_fallocate = false;
  options.avoid_flush_during_shutdown = true;
  options.info_log = std::make_shared<SilentLogger>();
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  return options;
}

bool HoldsTables(const std::filesystem::path& folder) {
  std::error_code error;
  for (std::filesystem::directory_iterator file(folder, error), end; file != end;
       file.increment(error)) {
    if (file->path().extension() == ".sst") return true;
  }
  return false;
}

// RocksDB syncs its own folder, and a power cut could still lose the new folders that lead to it.
// One that cannot be opened was not made here.
void SyncAncestors(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (auto path = std::filesystem::canonical(folder, ignored); path.has_relative_path();) {
    path = path.parent_path();
    const int descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) return;
    fsync(descriptor);
    close(descriptor);
  }
}

uint64_t CurrentLog(rocksdb::DB& db) {
  std::unique_ptr<rocksdb::LogFile> log;
  return db.GetCurrentWalFile(&log).ok() ? log->LogNumber() : 0;
}

// The manifest's number, then its synced length in 32 bits, so that it only ever grows.
uint64_t ManifestPosition(rocksdb::DB& db) {
  std::vector<std::string> files;
  uint64_t length = 0;
  if (!db.GetLiveFiles(files, &length, /*flush_memtable=*/false).ok()) return 0;
  for (absl::string_view name : files) {
    uint64_t number = 0;
    if (absl::ConsumePrefix(&name, "/MANIFEST-") && absl::SimpleAtoi(name, &number))
      return (number << 32) + length;
  }
  return 0;
}

// RocksDB reports each change to its list of tables once the manifest is synced.
class ManifestListener final : public rocksdb::EventListener {
 public:
  explicit ManifestListener(SyncMark& mark) : mark_(mark) {}

  void OnFlushCompleted(rocksdb::DB* db, const rocksdb::FlushJobInfo& /*info*/) override {
    mark_.Advance(ManifestPosition(*db));
  }
  void OnCompactionCompleted(rocksdb::DB* db, const rocksdb::CompactionJobInfo& /*info*/) override {
    mark_.Advance(ManifestPosition(*db));
  }
  void OnExternalFileIngested(rocksdb::DB* db,
                              const rocksdb::ExternalFileIngestionInfo& /*info*/) override {
    mark_.Advance(ManifestPosition(*db));
  }

 private:
  SyncMark& mark_;
};

}  // namespace

absl::Status Convert(const rocksdb::Status& status, const std::filesystem::path& place) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsNoSpace()) return Full(place);
  if (status.IsCorruption() || status.IsPathNotFound()) return Damaged(place, status.ToString());
  return absl::InternalError(Cat(place.string(), ": ", status.ToString()));
}

// RocksDB's own recovery waits for far more room than a write needs, so Recover does it instead.
class Engine::ErrorListener final : public rocksdb::EventListener {
 public:
  explicit ErrorListener(std::atomic<bool>& stalled) : stalled_(stalled) {}

  void OnBackgroundError(rocksdb::BackgroundErrorReason /*reason*/,
                         rocksdb::Status* error) override {
    if (!stalled_.exchange(true)) Log(LogLevel::kWarning, error->ToString());
  }
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason /*reason*/, rocksdb::Status /*error*/,
                            bool* automatic) override {
    *automatic = false;
  }

 private:
  std::atomic<bool>& stalled_;
};

absl::StatusOr<std::unique_ptr<Engine>> Engine::Open(const std::filesystem::path& folder,
                                                     size_t memory_bytes) {
  std::error_code ignored;  // RocksDB meets the same failure, and names it.
  std::filesystem::create_directory(folder, ignored);
  std::unique_ptr<Engine> engine(new Engine(folder));
  rocksdb::Options& options = engine->options_ = MakeOptions(memory_bytes);
  const std::vector<rocksdb::ColumnFamilyDescriptor> families = {
      {rocksdb::kDefaultColumnFamilyName, options}, {"bulk", options}};
  options.create_if_missing = engine->mark_.found() == 0 && !HoldsTables(folder);
  if (!options.create_if_missing) RETURN_IF_ERROR(engine->CheckWhole(families));
  options.listeners.push_back(std::make_shared<ErrorListener>(engine->stalled_));
  options.listeners.push_back(std::make_shared<ManifestListener>(engine->manifest_mark_));
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(
      engine->Check(rocksdb::DB::Open(options, folder, families, &engine->families_, &db)));
  engine->db_.reset(db);
  if (options.create_if_missing) SyncAncestors(folder);
  engine->manifest_mark_.Advance(ManifestPosition(*db));
  return engine;
}

// Read-only, since opening for writes deletes the files that a damaged manifest fails to list.
absl::Status Engine::CheckWhole(
    const std::vector<rocksdb::ColumnFamilyDescriptor>& families) const {
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  rocksdb::DB* opened = nullptr;
  const rocksdb::Status status =
      rocksdb::DB::OpenForReadOnly(options_, folder_, families, &handles, &opened);
  if (status.IsIOError() && !status.IsPathNotFound()) return Check(status);
  if (!status.ok()) return Damaged(folder_, status.ToString());
  const std::unique_ptr<rocksdb::DB> db(opened);
  for (rocksdb::ColumnFamilyHandle* handle : handles) db->DestroyColumnFamilyHandle(handle);
  if (ManifestPosition(*db) < manifest_mark_.found())
    return Damaged(folder_, "its manifest is cut short");
  if (db->GetLatestSequenceNumber() >= mark_.found()) return absl::OkStatus();
  return Damaged(folder_, "its write-ahead log lacks writes that were synced");
}

Engine::~Engine() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  if (compactor_.joinable()) {
    db_->DisableManualCompaction();
    compactor_.join();
  }
  for (rocksdb::ColumnFamilyHandle* family : families_) db_->DestroyColumnFamilyHandle(family);
}

absl::Status Engine::Write(rocksdb::WriteBatch& batch, Durability durability) {
  RETURN_IF_ERROR(CheckRoom(batch.GetDataSize() + batch.GetDataSize() / 256, false));
  RETURN_IF_ERROR(Recover());
  RETURN_IF_ERROR(PrimeMemtable());
  rocksdb::WriteOptions options;
  options.sync = durability == Durability::kSynced;
  const uint64_t reached = db_->GetLatestSequenceNumber() + batch.Count();
  const rocksdb::Status status = db_->Write(options, &batch);
  if (status.ok()) {
    if (options.sync) mark_.Advance(reached);
    return absl::OkStatus();
  }
  const std::lock_guard lock(recovering_);
  if (!failed_log_) failed_log_ = CurrentLog(*db_);
  stalled_ = true;
  return Check(status);
}

// Resuming retires a failed log only if there is something to flush. No record has the empty key.
absl::Status Engine::PrimeMemtable() {
  uint64_t entries = 0;
  db_->GetIntProperty(rocksdb::DB::Properties::kNumEntriesActiveMemTable, &entries);
  if (entries > 0) return absl::OkStatus();
  rocksdb::WriteOptions options;
  options.disableWAL = true;
  return Check(db_->Delete(options, ""));
}

absl::Status Engine::Ingest(const std::filesystem::path& file) {
  RETURN_IF_ERROR(Recover());
  std::unique_lock lock(recovering_);
  if (resumed_) {
    lock.unlock();
    return CopyTable(file);
  }
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  return Check(db_->IngestExternalFile(Family(Space::kBulk), {file.string()}, options));
}

absl::Status Engine::CopyTable(const std::filesystem::path& file) {
  rocksdb::SstFileReader table(options_);
  RETURN_IF_ERROR(Check(table.Open(file)));
  const std::unique_ptr<rocksdb::Iterator> cursor(table.NewIterator({}));
  rocksdb::WriteBatch batch;
  for (cursor->SeekToFirst(); cursor->Valid(); cursor->Next()) {
    if (batch.GetDataSize() >= kMebibyte) {
      RETURN_IF_ERROR(Write(batch, Durability::kLazy));
      batch.Clear();
    }
    RETURN_IF_ERROR(Check(batch.Put(Family(Space::kBulk), cursor->key(), cursor->value())));
  }
  RETURN_IF_ERROR(Check(cursor->status()));
  std::error_code ignored;  // It is a scratch file.
  std::filesystem::remove(file, ignored);
  return Write(batch, Durability::kSynced);
}

// Resuming flushes what is in memory, which a failed write never reached, and retires the log.
absl::Status Engine::Recover() {
  if (!stalled_) return absl::OkStatus();
  const std::lock_guard lock(recovering_);
  if (!stalled_) return absl::OkStatus();
  RETURN_IF_ERROR(CheckRoom(UnflushedBytes(), false));
  resumed_ = true;
  const rocksdb::Status resumed = db_->Resume();
  if (resumed.IsNoSpace() || resumed.IsCorruption()) return Check(resumed);
  if (!resumed.ok() || (failed_log_ && CurrentLog(*db_) <= *failed_log_)) {
    return absl::InternalError(Cat("a write to ", folder_.string(), " failed",
                                   resumed.ok() ? "" : Cat(" (", resumed.ToString(), ")"),
                                   ", and this node takes no more until it is restarted"));
  }
  failed_log_.reset();
  stalled_ = false;
  return absl::OkStatus();
}

absl::Status Engine::CheckRoomToGrow() const { return CheckRoom(UnflushedBytes(), true); }

absl::Status Engine::CheckRoom(uint64_t bytes, bool with_reserve) const {
  struct statvfs disk {};
  if (statvfs(folder_.c_str(), &disk) != 0 || disk.f_blocks == 0) return absl::OkStatus();
  const uint64_t reserve =
      with_reserve ? std::min(kMostReserveBytes, disk.f_blocks * disk.f_frsize / kReserveShare) : 0;
  return disk.f_bavail * disk.f_frsize < bytes + reserve + kMarginBytes ? Full(folder_)
                                                                        : absl::OkStatus();
}

size_t Engine::UnflushedBytes() const {
  uint64_t bytes = 0;
  db_->GetAggregatedIntProperty(rocksdb::DB::Properties::kCurSizeAllMemTables, &bytes);
  return bytes;
}

absl::Status Engine::Flush() {
  RETURN_IF_ERROR(Recover());
  RETURN_IF_ERROR(CheckRoom(UnflushedBytes(), false));
  RETURN_IF_ERROR(Check(db_->Flush({}, families_)));
  uint64_t waiting = 0;
  while (resumed_ && !stalled_ &&
         db_->GetAggregatedIntProperty(rocksdb::DB::Properties::kNumImmutableMemTable, &waiting) &&
         waiting > 0) {
    std::this_thread::sleep_for(kFlushPoll);
  }
  return absl::OkStatus();
}

void Engine::CompactSoon(uint64_t oldest_snapshot) {
  const std::lock_guard lock(mutex_);
  if (!compaction_wanted_) compaction_wanted_ = oldest_snapshot;
  if (!compactor_.joinable()) compactor_ = std::thread([this] { CompactOnRequest(); });
  changed_.notify_all();
}

void Engine::AwaitCompaction() {
  std::unique_lock lock(mutex_);
  changed_.notify_all();
  changed_.wait(lock, [this] {
    return !compacting_ && (!compaction_wanted_ || SnapshotsHoldBack() || failing_);
  });
}

// Requires mutex_, and a request.
bool Engine::SnapshotsHoldBack() const {
  uint64_t oldest = 0;
  db_->GetIntProperty(rocksdb::DB::Properties::kOldestSnapshotSequence, &oldest);
  return oldest != 0 && oldest < compaction_wanted_.value_or(0);
}

void Engine::CompactOnRequest() {
  std::unique_lock lock(mutex_);
  while (!closing_) {
    if (!compaction_wanted_) {
      changed_.wait(lock);
    } else if (SnapshotsHoldBack()) {
      changed_.wait_for(lock, kSnapshotPoll);
    } else {
      compaction_wanted_.reset();
      compacting_ = true;
      lock.unlock();
      const absl::Status status = CompactAll();
      lock.lock();
      compacting_ = false;
      if (!status.ok() && !closing_ && !failing_)
        Log(LogLevel::kWarning, Cat("cannot give space back: ", status.message()));
      failing_ = absl::IsResourceExhausted(status);
      if (failing_) compaction_wanted_ = 0;
      changed_.notify_all();
      if (failing_) changed_.wait_for(lock, kCompactionRetry, [this] { return closing_.load(); });
    }
  }
}

absl::Status Engine::CompactAll() {
  RETURN_IF_ERROR(Flush());
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  for (rocksdb::ColumnFamilyHandle* family : families_)
    RETURN_IF_ERROR(Check(db_->CompactRange(options, family, nullptr, nullptr)));
  return absl::OkStatus();
}

}  // namespace atl::kv
