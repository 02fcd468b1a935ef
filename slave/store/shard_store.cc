#include "slave/store/shard_store.h"

#include "absl/container/flat_hash_map.h"
#include "common/base/status.h"
#include "common/net/message.h"
#include "slave/store/order_writer.h"

namespace atl {
namespace {

constexpr const char* kIdentityKey = "identity";
constexpr const char* kManifestKey = "manifest";
constexpr const char* kStagedKey = "staged";

constexpr size_t kPlacementBlockBytes = size_t{1} << 20;

// Past this many replaced blocks, RocksDB should learn at once that it can drop them.
constexpr int kManyBlocks = 1024;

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

}  // namespace

absl::StatusOr<std::unique_ptr<ShardStore>> ShardStore::Open(const std::filesystem::path& folder,
                                                             std::filesystem::path scratch,
                                                             size_t database_bytes,
                                                             size_t cache_bytes) {
  ASSIGN_OR_RETURN(std::unique_ptr<kv::Database> database,
                   kv::Database::Open(folder, database_bytes));
  std::unique_ptr<ShardStore> store(
      new ShardStore(std::move(database), std::move(scratch), cache_bytes));
  RETURN_IF_ERROR(At(folder.string(), store->Recover()));
  return store;
}

absl::Status ShardStore::Recover() {
  ASSIGN_OR_RETURN(identity_, FindRecord<node::Identity>(*database_, kIdentityKey));
  ASSIGN_OR_RETURN(staged_, FindRecord<node::StagedWrite>(*database_, kStagedKey));
  ASSIGN_OR_RETURN(const auto manifest, FindRecord<node::ShardManifest>(*database_, kManifestKey));
  manifest_ = manifest.value_or(node::ShardManifest());
  while (manifest_.directories_size() < static_cast<int>(kOrderCount)) manifest_.add_directories();
  ASSIGN_OR_RETURN(current_, View(manifest_, true));
  return absl::OkStatus();
}

absl::Status ShardStore::Adopt(const node::Identity& identity) {
  RETURN_IF_ERROR(PutRecord(*database_, kIdentityKey, identity));
  identity_ = identity;
  current_ = nullptr;
  ASSIGN_OR_RETURN(current_, View(manifest_, true));
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<ShardVersion>> ShardStore::View(const node::ShardManifest& manifest,
                                                               bool committed) {
  auto version =
      current_ ? std::make_shared<ShardVersion>(*current_) : std::make_shared<ShardVersion>();
  if (!current_ && identity_) version->placement = Placement(identity_->shard_count());
  version->number = manifest.version();
  version->database = database_.get();
  version->snapshot = database_->TakeSnapshot();
  version->cache = committed ? &cache_ : nullptr;
  for (size_t order = 0; order < kOrderCount; ++order) {
    PageDirectory& directory = version->directories[order];
    ASSIGN_OR_RETURN(directory, ReadDirectory(manifest.directories(static_cast<int>(order)),
                                              directory, *version));
  }
  for (size_t& done = version->placement_blocks;
       done < static_cast<size_t>(manifest.placement_size()); ++done) {
    ASSIGN_OR_RETURN(const std::string shards,
                     version->ReadBlock(manifest.placement(static_cast<int>(done))));
    version->placement.Append(shards);
  }
  return version;
}

absl::StatusOr<std::shared_ptr<const ShardVersion>> ShardStore::Stage(const Write& write,
                                                                      QuadSorter& quads,
                                                                      Progress progress) {
  RETURN_IF_ERROR(Discard());
  ASSIGN_OR_RETURN(staged_, WriteBlocks(write, quads, progress));
  RETURN_IF_ERROR(PutRecord(*database_, kStagedKey, *staged_));
  return View(staged_->manifest(), false);
}

absl::StatusOr<node::StagedWrite> ShardStore::WriteBlocks(const Write& write, QuadSorter& quads,
                                                          Progress progress) {
  BlockWriter blocks(*database_, scratch_, manifest_.next_block());
  std::vector<uint64_t> obsolete;
  std::vector<OrderWriter> orders;
  orders.reserve(kOrderCount);
  for (size_t order = 0; order < kOrderCount; ++order) {
    orders.emplace_back(*current_, static_cast<Order>(order), write.page_rows, write.stamp, blocks,
                        obsolete);
  }
  const double total = static_cast<double>(quads.size()) * (kOrderCount - 1);
  double done = 0;
  RETURN_IF_ERROR(quads.Drain([&](Order order, std::span<const Key> keys) {
    done += static_cast<double>(keys.size());
    RETURN_IF_ERROR(progress(std::min(1.0, done / total)));
    return orders[static_cast<size_t>(order)].Add(keys);
  }));

  node::StagedWrite staged;
  staged.set_write(write.id);
  node::ShardManifest& manifest = *staged.mutable_manifest();
  for (OrderWriter& order : orders) {
    ASSIGN_OR_RETURN(const std::vector<uint64_t> chunks, order.Finish());
    manifest.add_directories()->mutable_chunks()->Add(chunks.begin(), chunks.end());
  }
  *manifest.mutable_placement() = manifest_.placement();
  for (size_t begin = 0; begin < write.placement.size(); begin += kPlacementBlockBytes) {
    ASSIGN_OR_RETURN(const uint64_t block,
                     blocks.Add(std::string(write.placement.substr(begin, kPlacementBlockBytes))));
    manifest.add_placement(block);
  }
  RETURN_IF_ERROR(blocks.Finish());
  manifest.set_version(manifest_.version() + 1);
  manifest.set_next_block(blocks.next_block());
  staged.mutable_obsolete_blocks()->Add(obsolete.begin(), obsolete.end());
  return staged;
}

absl::Status ShardStore::Apply(const node::LogEntry& entry) {
  if (entry.version() <= manifest_.version()) return absl::OkStatus();
  if (!staged_ || staged_->write() != entry.write() ||
      staged_->manifest().version() != entry.version()) {
    return absl::DataLossError(Cat("it is at version ", manifest_.version(),
                                   " and lacks the data of version ", entry.version(),
                                   "; its directory is an old copy"));
  }
  ASSIGN_OR_RETURN(std::shared_ptr<ShardVersion> next, View(staged_->manifest(), true));
  kv::Changes changes;
  changes.Put(kv::Space::kRecords, kManifestKey, staged_->manifest().SerializeAsString());
  changes.Delete(kv::Space::kRecords, kStagedKey);
  for (const uint64_t block : staged_->obsolete_blocks())
    changes.Delete(kv::Space::kBulk, BlockName(block));
  RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kSynced));
  const bool replaced_many = staged_->obsolete_blocks_size() > kManyBlocks;
  manifest_ = staged_->manifest();
  staged_.reset();
  next->snapshot = database_->TakeSnapshot();  // An older one would keep the replaced blocks.
  current_ = std::move(next);
  return replaced_many ? database_->Flush() : absl::OkStatus();
}

absl::Status ShardStore::Discard() {
  if (staged_) {
    kv::Changes changes;
    changes.Delete(kv::Space::kRecords, kStagedKey);
    RETURN_IF_ERROR(database_->Write(changes, kv::Durability::kSynced));
    staged_.reset();
  }
  return database_->Purge(BlockName(manifest_.next_block()), BlockName(~uint64_t{0}));
}

}  // namespace atl
