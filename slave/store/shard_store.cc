#include "slave/store/shard_store.h"

#include <atomic>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "common/base/status.h"
#include "common/net/message.h"
#include "slave/store/write/order_writer.h"

namespace atl {
namespace {

constexpr const char* kIdentityKey = "identity";
constexpr const char* kManifestKey = "manifest";
constexpr const char* kStagedKey = "staged";

constexpr size_t kPlacementBlockBytes = size_t{1} << 20;

// Fewer dead entries than this are not worth a compaction.
constexpr uint64_t kFewEntries = 256;

constexpr size_t kBlocksAFetch = 4096;
constexpr uint64_t kUnfinishedStep = ~uint64_t{0};

template <typename Message>
absl::StatusOr<std::optional<Message>> FindRecord(const kv::Database& database,
                                                  std::string_view key) {
  ASSIGN_OR_RETURN(std::optional<std::string> bytes, database.Find(kv::Space::kRecords, key));
  if (!bytes) return std::nullopt;
  return Parse<Message>(*std::move(bytes));
}

absl::Status PutRecord(kv::Database& database, const char* key,
                       const google::protobuf::Message& record) {
  kv::Changes changes;
  changes.Put(kv::Space::kRecords, key, record.SerializeAsString());
  return database.Write(changes, kv::Durability::kSynced);
}

// Reads the chunks that `known` does not have.
absl::StatusOr<PageDirectory> ReadDirectory(const node::ShardManifest::Directory& listed,
                                            const PageDirectory& known,
                                            const ShardVersion& version) {
  absl::flat_hash_map<uint64_t, std::shared_ptr<const DirectoryChunk>> chunks;
  for (const auto& chunk : known.chunks()) chunks[chunk->block] = chunk;
  PageDirectory directory;
  for (const uint64_t block : listed.chunks()) {
    std::shared_ptr<const DirectoryChunk>& chunk = chunks[block];
    if (!chunk) {
      ASSIGN_OR_RETURN(const std::string bytes, version.ReadBlock(block));
      ASSIGN_OR_RETURN(DirectoryChunk decoded, DirectoryChunk::Decode(block, bytes));
      chunk = std::make_shared<const DirectoryChunk>(std::move(decoded));
    }
    directory.Append(chunk);
  }
  return directory;
}

// Lists the blocks that one stored version has and the next lacks.
void ListObsolete(const ShardVersion& before, const ShardVersion& after,
                  node::StagedWrite& staged) {
  for (size_t order = 0; order < kOrderCount; ++order) {
    absl::flat_hash_set<uint64_t> old_chunks;
    for (const auto& chunk : before.directories[order].chunks()) old_chunks.insert(chunk->block);
    absl::flat_hash_set<uint64_t> kept;
    for (const auto& chunk : after.directories[order].chunks()) {
      kept.insert(chunk->block);
      if (old_chunks.empty() || old_chunks.contains(chunk->block)) continue;
      for (const PageEntry& entry : chunk->entries) kept.insert(entry.block);
    }
    for (const auto& chunk : before.directories[order].chunks()) {
      if (kept.contains(chunk->block)) continue;
      staged.add_obsolete_blocks(chunk->block);
      for (const PageEntry& entry : chunk->entries) {
        if (!kept.contains(entry.block)) staged.add_obsolete_blocks(entry.block);
      }
    }
  }
  for (const uint64_t block : before.placement_blocks) {
    if (!std::ranges::binary_search(after.placement_blocks, block))
      staged.add_obsolete_blocks(block);
  }
}

template <typename Item>
absl::Status WriteOrders(StatementSorter<Item>& quads, std::vector<OrderWriter>& orders,
                         ShardStore::Progress progress) {
  const double total = static_cast<double>(quads.size()) * (kOrderCount - 1);
  double done = 0;
  return quads.Drain([&](Order order, std::span<const Item> keys) {
    done += static_cast<double>(keys.size());
    RETURN_IF_ERROR(progress(std::min(1.0, done / total)));
    return orders[static_cast<size_t>(order)].Add(keys);
  });
}

absl::Status FetchEach(std::span<const uint64_t> blocks, ShardStore::Fetch fetch,
                       absl::FunctionRef<absl::Status(uint64_t, std::string&)> take) {
  while (!blocks.empty()) {
    ASSIGN_OR_RETURN(std::vector<std::string> fetched,
                     fetch(blocks.first(std::min(blocks.size(), kBlocksAFetch))));
    if (fetched.empty() || fetched.size() > blocks.size())
      return absl::InternalError("a replica gave the wrong number of blocks");
    for (size_t i = 0; i < fetched.size(); ++i) RETURN_IF_ERROR(take(blocks[i], fetched[i]));
    blocks = blocks.subspan(fetched.size());
  }
  return absl::OkStatus();
}

// The manifest's blocks from `first` on, in order.
absl::StatusOr<std::vector<uint64_t>> ListBlocks(const node::ShardManifest& manifest,
                                                 uint64_t first, ShardStore::Fetch fetch) {
  const auto is_old = [first](uint64_t block) { return block < first; };
  std::vector<uint64_t> chunks;
  for (const auto& directory : manifest.directories())
    std::ranges::remove_copy_if(directory.chunks(), std::back_inserter(chunks), is_old);
  std::vector<uint64_t> blocks = chunks;
  blocks.insert(blocks.end(), manifest.placement().begin(), manifest.placement().end());
  RETURN_IF_ERROR(FetchEach(chunks, fetch, [&](uint64_t block, std::string& bytes) {
    ASSIGN_OR_RETURN(const DirectoryChunk chunk, DirectoryChunk::Decode(block, bytes));
    for (const PageEntry& entry : chunk.entries) blocks.push_back(entry.block);
    return absl::OkStatus();
  }));
  std::erase_if(blocks, is_old);
  std::ranges::sort(blocks);
  return blocks;
}

node::ShardManifest EmptyManifest() { return Outline(ShardVersion()); }

}  // namespace

node::ShardManifest Outline(const ShardVersion& version) {
  node::ShardManifest manifest;
  for (const PageDirectory& directory : version.directories) {
    node::ShardManifest::Directory& listed = *manifest.add_directories();
    for (const auto& chunk : directory.chunks()) listed.add_chunks(chunk->block);
  }
  manifest.mutable_placement()->Add(version.placement_blocks.begin(),
                                    version.placement_blocks.end());
  return manifest;
}

ShardStore::ShardStore(std::unique_ptr<kv::Database> database, const std::filesystem::path& scratch,
                       std::shared_ptr<ClockCache<Page>> cache)
    : database_(std::move(database)),
      cache_(std::move(cache)),
      cache_offset_(NewCacheOffset()),
      table_file_(scratch / Cat("blocks-", cache_offset_, ".sst")) {}

absl::StatusOr<std::unique_ptr<ShardStore>> ShardStore::Open(
    const std::filesystem::path& folder, const std::filesystem::path& scratch,
    size_t database_bytes, std::shared_ptr<ClockCache<Page>> cache) {
  ASSIGN_OR_RETURN(std::unique_ptr<kv::Database> database,
                   kv::Database::Open(folder, database_bytes));
  std::unique_ptr<ShardStore> store(new ShardStore(std::move(database), scratch, std::move(cache)));
  RETURN_IF_ERROR(store->Recover());
  return store;
}

absl::Status ShardStore::Recover() {
  ASSIGN_OR_RETURN(identity_, FindRecord<node::Identity>(*database_, kIdentityKey));
  ASSIGN_OR_RETURN(staged_, FindRecord<node::StagedWrite>(*database_, kStagedKey));
  ASSIGN_OR_RETURN(const auto manifest, FindRecord<node::ShardManifest>(*database_, kManifestKey));
  manifest_ = manifest.value_or(EmptyManifest());
  next_block_ = (staged_ ? staged_->manifest() : manifest_).next_block();
  ASSIGN_OR_RETURN(current_, View(manifest_, EmptyVersion()));
  return absl::OkStatus();
}

absl::Status ShardStore::Adopt(const node::Identity& identity) {
  RETURN_IF_ERROR(PutRecord(*database_, kIdentityKey, identity));
  identity_ = identity;
  ASSIGN_OR_RETURN(current_, View(manifest_, EmptyVersion()));
  return absl::OkStatus();
}

ShardVersion ShardStore::EmptyVersion() {
  return {.placement = Placement(identity_ ? identity_->shard_count() : 1),
          .database = database_.get(),
          .cache = cache_.get(),
          .cache_offset = cache_offset_};
}

// Shares with `relative` what it can. Its placement table must be a start of the manifest's.
absl::StatusOr<std::shared_ptr<const ShardVersion>> ShardStore::View(
    const node::ShardManifest& manifest, const ShardVersion& relative) {
  auto version = std::make_shared<ShardVersion>(relative);
  version->checkpoint = manifest.checkpoint().number();
  version->snapshot = database_->TakeSnapshot();
  for (size_t order = 0; order < kOrderCount; ++order) {
    PageDirectory& directory = version->directories[order];
    ASSIGN_OR_RETURN(directory, ReadDirectory(manifest.directories(static_cast<int>(order)),
                                              directory, *version));
  }
  for (auto i = static_cast<int>(relative.placement_blocks.size()); i < manifest.placement_size();
       ++i) {
    ASSIGN_OR_RETURN(const std::string shards, version->ReadBlock(manifest.placement(i)));
    version->placement.Append(shards);
    version->placement_blocks.push_back(manifest.placement(i));
  }
  return version;
}

absl::StatusOr<ShardStore::Staged> ShardStore::Stage(const ShardVersion& base, const Step& step,
                                                     Progress progress) {
  RETURN_IF_ERROR(database_->Recover());
  if (!staged_version_ || staged_->manifest().checkpoint().write() != step.write) {
    RETURN_IF_ERROR(Discard());
    staged_.emplace();
    staged_version_ = current_;
  }
  Staged result = {std::make_shared<ShardVersion>(step.clears ? EmptyVersion() : base)};
  uint64_t revived = 0;
  if (step.removed != nullptr) {
    const Step removal = {.write = step.write,
                          .stamp = kRemoved,
                          .page_rows = step.page_rows,
                          .added = step.removed,
                          .sight = step.sight};
    ASSIGN_OR_RETURN(result.version, Rewrite(*result.version, removal, progress, revived));
  }
  const uint64_t left = result.version->triples();
  ASSIGN_OR_RETURN(result.version, Rewrite(*result.version, step, progress, revived));
  const uint64_t kept = std::min(left, result.version->triples());  // Fewer after an expiry.
  result.counts = {base.triples() - kept, result.version->triples() - kept + revived};
  RETURN_IF_ERROR(RecordStaged(step.number));
  return result;
}

// Apply goes by the step's number, which therefore counts only once the step is durable.
absl::Status ShardStore::RecordStaged(uint64_t step) {
  node::Checkpoint& checkpoint = *staged_->mutable_manifest()->mutable_checkpoint();
  checkpoint.set_step(step);
  absl::Status recorded = PutRecord(*database_, kStagedKey, *staged_);
  if (!recorded.ok()) checkpoint.set_step(kUnfinishedStep);
  return recorded;
}

// Brings staged_ and staged_version_ up to date, in memory.
absl::StatusOr<std::shared_ptr<const ShardVersion>> ShardStore::Rewrite(const ShardVersion& base,
                                                                        const Step& step,
                                                                        Progress progress,
                                                                        uint64_t& revived) {
  BlockWriter blocks(*database_, table_file_, next_block_);
  std::vector<OrderWriter> orders;
  orders.reserve(kOrderCount);
  for (size_t order = 0; order < kOrderCount; ++order)
    orders.emplace_back(base, static_cast<Order>(order), step.page_rows,
                        OrderWriter::Rule{step.stamp, step.sight, step.expiry}, blocks);
  if (step.added != nullptr) RETURN_IF_ERROR(WriteOrders(*step.added, orders, progress));
  if (step.moved != nullptr) RETURN_IF_ERROR(WriteOrders(*step.moved, orders, progress));
  revived += orders[static_cast<size_t>(Order::kSpo)].revived();
  node::ShardManifest manifest;
  for (OrderWriter& order : orders) {
    ASSIGN_OR_RETURN(const std::vector<uint64_t> chunks, order.Finish());
    manifest.add_directories()->mutable_chunks()->Add(chunks.begin(), chunks.end());
  }
  manifest.mutable_placement()->Add(base.placement_blocks.begin(), base.placement_blocks.end());
  for (size_t begin = 0; begin < step.placement.size(); begin += kPlacementBlockBytes) {
    ASSIGN_OR_RETURN(const uint64_t block,
                     blocks.Add(std::string(step.placement.substr(begin, kPlacementBlockBytes))));
    manifest.add_placement(block);
  }
  RETURN_IF_ERROR(blocks.Finish());
  manifest.mutable_checkpoint()->set_number(current_->checkpoint + 1);
  manifest.mutable_checkpoint()->set_write(step.write);
  manifest.mutable_checkpoint()->set_step(kUnfinishedStep);
  manifest.set_next_block(next_block_);
  ASSIGN_OR_RETURN(const std::shared_ptr<const ShardVersion> version, View(manifest, base));
  ListObsolete(*staged_version_, *version, *staged_);
  *staged_->mutable_manifest() = std::move(manifest);
  return staged_version_ = version;
}

absl::Status ShardStore::Apply(const node::Checkpoint& checkpoint) {
  const auto is_wanted = [&](const node::ShardManifest& manifest) {
    return manifest.checkpoint().number() == checkpoint.number() &&
           manifest.checkpoint().write() == checkpoint.write() &&
           manifest.checkpoint().step() == checkpoint.step();
  };
  if (is_wanted(manifest_)) return absl::OkStatus();
  if (!staged_ || !is_wanted(staged_->manifest())) return OutOfStep(checkpoint);
  ASSIGN_OR_RETURN(const auto next,
                   View(staged_->manifest(), staged_version_ ? *staged_version_ : EmptyVersion()));
  manifest_ = staged_->manifest();
  kv::Changes& changes = unrecorded_.emplace();
  changes.Put(kv::Space::kRecords, kManifestKey, manifest_.SerializeAsString());
  changes.Delete(kv::Space::kRecords, kStagedKey);
  for (const uint64_t block : staged_->obsolete_blocks())
    changes.Delete(kv::Space::kBulk, BlockName(block));
  staged_.reset();
  staged_version_.reset();
  current_ = next;
  RecordApplied().IgnoreError();  // The next write tries again, and fails for it.
  return absl::OkStatus();
}

// It need not be synced: until the next checkpoint, which is, the master can ask for it again.
absl::Status ShardStore::RecordApplied() {
  if (!unrecorded_) return absl::OkStatus();
  RETURN_IF_ERROR(database_->Write(*unrecorded_, kv::Durability::kLazy));
  unrecorded_.reset();
  // An older snapshot would keep the replaced blocks.
  ASSIGN_OR_RETURN(current_, View(manifest_, *current_));
  CompactIfWasteful();
  return absl::OkStatus();
}

absl::Status ShardStore::Discard() {
  RETURN_IF_ERROR(RecordApplied());
  staged_version_.reset();
  // The blocks go first, since that needs no room. The master has given up on them for good.
  RETURN_IF_ERROR(database_->Purge(BlockName(manifest_.next_block()), BlockName(kNoBlock)));
  if (staged_) {
    kv::Changes changes;
    changes.Delete(kv::Space::kRecords, kStagedKey);
    RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kLazy));
    staged_.reset();
  }
  CompactIfWasteful();
  return absl::OkStatus();
}

absl::Status ShardStore::Clear() {
  RETURN_IF_ERROR(database_->Recover());
  kv::Changes changes;
  changes.Delete(kv::Space::kRecords, kManifestKey);
  changes.Delete(kv::Space::kRecords, kStagedKey);
  RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kSynced));
  unrecorded_.reset();
  staged_.reset();
  manifest_ = EmptyManifest();
  next_block_ = 0;
  cache_offset_ = NewCacheOffset();
  current_ = std::make_shared<ShardVersion>(EmptyVersion());
  return Discard();
}

// A block that the other store has made since the last copy has a higher number than any here.
absl::Status ShardStore::Copy(node::ShardManifest manifest, Fetch fetch) {
  if (manifest.directories_size() != kOrderCount)
    return absl::InternalError("a replica gave a damaged outline");
  RETURN_IF_ERROR(database_->Recover());
  RETURN_IF_ERROR(Discard());
  ASSIGN_OR_RETURN(const std::vector<uint64_t> missing,
                   ListBlocks(manifest, manifest_.next_block(), fetch));
  const auto fetch_if_room =
      [&](std::span<const uint64_t> numbers) -> absl::StatusOr<std::vector<std::string>> {
    RETURN_IF_ERROR(database_->CheckRoomToGrow());
    return fetch(numbers);
  };
  BlockWriter blocks(*database_, table_file_, next_block_);
  RETURN_IF_ERROR(FetchEach(missing, fetch_if_room, [&](uint64_t block, std::string& bytes) {
    next_block_ = block;
    return blocks.Add(std::move(bytes)).status();
  }));
  RETURN_IF_ERROR(blocks.Finish());
  manifest.set_next_block(missing.empty() ? manifest_.next_block() : next_block_);
  ASSIGN_OR_RETURN(staged_version_, View(manifest, EmptyVersion()));
  ListObsolete(*current_, *staged_version_, staged_.emplace());
  *staged_->mutable_manifest() = manifest;
  RETURN_IF_ERROR(RecordStaged(manifest.checkpoint().step()));
  return Apply(manifest.checkpoint());
}

absl::Status ShardStore::OutOfStep(const node::Checkpoint& checkpoint) const {
  const uint64_t own = current_->checkpoint;
  if (own == 0) return absl::FailedPreconditionError("it is empty");
  const char* const whose = own < checkpoint.number()   ? "its"
                            : own > checkpoint.number() ? "the master's"
                                                        : "its or the master's";
  return {own > checkpoint.number() ? absl::StatusCode::kAborted
                                    : absl::StatusCode::kFailedPrecondition,
          Cat("it is at checkpoint ", own, " and the master at ", checkpoint.number(), "; ", whose,
              " directory is an old copy")};
}

// A replaced block leaves two entries, itself and its deletion, so this allows a quarter of waste.
void ShardStore::CompactIfWasteful() {
  uint64_t blocks = current_->placement_blocks.size();
  for (const PageDirectory& directory : current_->directories) {
    for (const auto& chunk : directory.chunks()) blocks += 1 + chunk->entries.size();
  }
  if (database_->CountEntries(kv::Space::kBulk) > blocks + blocks / 2 + kFewEntries)
    database_->CompactSoon(current_->snapshot.get());
}

}  // namespace atl
