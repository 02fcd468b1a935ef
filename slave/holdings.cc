#include "slave/holdings.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/status.h"

namespace atl {
namespace {

std::string FolderName(size_t number) { return number == 1 ? "shard" : Cat("shard-", number); }

bool IsFolderName(std::string_view name) {
  constexpr std::string_view kStem = "shard-";
  return name == FolderName(1) ||
         (name.starts_with(kStem) && name.size() > kStem.size() &&
          name.find_first_not_of("0123456789", kStem.size()) == std::string_view::npos);
}

// The slave's place in its master's list.
uint32_t PlaceOf(const node::Identity& identity) {
  return (identity.shard() + identity.copy()) % std::max(identity.shard_count(), 1U);
}

// It has nothing, or only what its own master has never committed.
bool IsAbandoned(const ShardStore& store, const node::Hello& hello) {
  return store.unused() || (!hello.has_data() && store.current()->checkpoint == 0);
}

absl::Status OtherCluster() {
  return absl::FailedPreconditionError("its directory belongs to another cluster");
}

absl::Status CannotChange(const std::filesystem::path& path, const std::error_code& error) {
  return absl::FailedPreconditionError(Cat("cannot use ", path.string(), ": ", error.message()));
}

}  // namespace

Holdings::Holdings(const DataDirectory& directory, Memory memory, Workspace& workspace,
                   Routes& routes)
    : directory_(directory),
      database_bytes_(memory.database_bytes),
      pages_(std::make_shared<ClockCache<Page>>(memory.page_cache_bytes)),
      workspace_(workspace),
      routes_(routes) {}

absl::Status Holdings::Open() {
  std::vector<std::filesystem::path> folders;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory_.path(), error), end; entry != end;
       entry.increment(error)) {
    if (IsFolderName(entry->path().filename().string())) folders.push_back(entry->path());
  }
  if (error) return CannotChange(directory_.path(), error);
  for (const std::filesystem::path& folder : folders) {
    ASSIGN_OR_RETURN(std::unique_ptr<ShardStore> store, OpenStore(folder, folders.size()));
    if (store->identity()) {
      Add(folder, std::move(store));
      continue;
    }
    if (!store->unused())
      return absl::DataLossError(
          Cat(folder.string(), " is damaged: it does not say which shard it holds"));
    store.reset();
    RETURN_IF_ERROR(DeleteFolder(folder));
  }
  return absl::OkStatus();
}

absl::StatusOr<Replica*> Holdings::Admit(const node::Hello& hello) {
  const node::Identity& wanted = hello.identity();
  RETURN_IF_ERROR(CheckMaster(wanted.cluster(), hello.master()));
  ASSIGN_OR_RETURN(const std::vector<Replica*> displaced, FindDisplaced(hello));
  Replica* held = nullptr;
  for (const auto& replica : replicas_) {
    if (replica->identity().SerializeAsString() == wanted.SerializeAsString()) held = replica.get();
  }
  if (held == nullptr && hello.has_data() && hello.replicas() == 1) {
    return absl::FailedPreconditionError(Cat("it is empty, and should hold shard ", wanted.shard(),
                                             "; start it on the directory that it had"));
  }
  for (Replica* const replica : displaced) RETURN_IF_ERROR(Delete(replica));
  return held != nullptr ? held : Create(hello);
}

absl::Status Holdings::CheckMaster(uint64_t cluster, uint64_t instance) const {
  for (const auto& [replica, session] : Sessions()) {
    if (session->master_instance() == instance) continue;
    if (replica->identity().cluster() != cluster) return OtherCluster();
    return absl::UnavailableError("another master of this cluster is connected to it");
  }
  return absl::OkStatus();
}

// Those that cannot be held beside the one that is wanted. Fails unless they may all be deleted.
absl::StatusOr<std::vector<Replica*>> Holdings::FindDisplaced(const node::Hello& hello) {
  const node::Identity& wanted = hello.identity();
  std::vector<Replica*> displaced;
  for (const auto& replica : replicas_) {
    const node::Identity& held = replica->identity();
    if (held.cluster() != wanted.cluster()) {
      if (replica->session() || !replica->AwaitStore().unused()) return OtherCluster();
    } else if (held.generation() > std::max(hello.last_generation(), wanted.generation()) &&
               !replica->session()) {
      return absl::FailedPreconditionError(
          "it holds a layout that the master has not heard of; the master's directory is an old "
          "copy");
    } else if (held.generation() != wanted.generation() ||
               (held.shard_count() == wanted.shard_count() && PlaceOf(held) == PlaceOf(wanted) &&
                held.copy() < hello.replicas())) {
      continue;
    } else if (replica->session() || !IsAbandoned(replica->AwaitStore(), hello)) {
      return absl::FailedPreconditionError(Cat(
          "it holds shard ", PlaceOf(held), ", and --slaves lists it for shard ", PlaceOf(wanted)));
    }
    displaced.push_back(replica.get());
  }
  return displaced;
}

absl::Status Holdings::Tidy(const node::Tidy& request) {
  RETURN_IF_ERROR(CheckMaster(request.cluster(), request.master()));
  std::vector<Replica*> over;
  for (const auto& replica : replicas_) {
    const node::Identity& held = replica->identity();
    if (held.cluster() == request.cluster() && held.generation() <= request.last_generation() &&
        std::ranges::count(request.kept(), held.generation()) == 0) {
      over.push_back(replica.get());
    }
  }
  for (Replica* const replica : over) {
    const node::Identity& held = replica->identity();
    Log(LogLevel::kInfo, Cat("deleting shard ", held.shard(), " of ", held.shard_count(),
                             ", whose layout is not in use"));
    RETURN_IF_ERROR(Delete(replica));
  }
  return absl::OkStatus();
}

std::vector<Addressee> Holdings::Sessions() const {
  std::vector<Addressee> sessions;
  const std::lock_guard lock(mutex_);
  for (const auto& replica : replicas_) {
    if (std::shared_ptr<Session> session = replica->session())
      sessions.push_back({replica.get(), std::move(session)});
  }
  return sessions;
}

void Holdings::AwaitCompaction() {
  for (const auto& replica : replicas_) {
    replica->Retire();
    replica->AwaitStore().database().AwaitCompaction();
  }
}

absl::StatusOr<std::unique_ptr<ShardStore>> Holdings::OpenStore(const std::filesystem::path& folder,
                                                                size_t sharers) {
  return ShardStore::Open(folder, directory_.scratch(), database_bytes_ / sharers, pages_);
}

absl::StatusOr<Replica*> Holdings::Create(const node::Hello& hello) {
  std::filesystem::path folder;
  for (size_t number = 1;
       folder.empty() || std::ranges::count(replicas_, folder, &Replica::folder) > 0; ++number)
    folder = directory_.path() / FolderName(number);
  ASSIGN_OR_RETURN(std::unique_ptr<ShardStore> store, OpenStore(folder, hello.replicas()));
  if (!store->unused()) RETURN_IF_ERROR(store->Clear());  // Delete has failed on it.
  RETURN_IF_ERROR(store->Adopt(hello.identity()));
  return Add(folder, std::move(store));
}

Replica* Holdings::Add(const std::filesystem::path& folder, std::unique_ptr<ShardStore> store) {
  auto replica = std::make_unique<Replica>(folder, std::move(store), workspace_, routes_);
  const std::lock_guard lock(mutex_);
  return replicas_.emplace_back(std::move(replica)).get();
}

absl::Status Holdings::Delete(Replica* replica) {
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it outlives the replica.
  const std::filesystem::path folder = replica->folder();
  std::unique_lock lock(mutex_);
  const auto place = std::ranges::find(replicas_, replica, &std::unique_ptr<Replica>::get);
  std::unique_ptr<Replica> taken = std::move(*place);
  replicas_.erase(place);
  lock.unlock();
  taken.reset();
  return DeleteFolder(folder);
}

// It goes by way of the scratch folder, so that a crash cannot leave half a database.
absl::Status Holdings::DeleteFolder(const std::filesystem::path& folder) {
  const std::filesystem::path doomed = directory_.scratch() / folder.filename();
  std::error_code error;
  std::filesystem::rename(folder, doomed, error);
  if (!error) std::filesystem::remove_all(doomed, error);
  return error ? CannotChange(folder, error) : absl::OkStatus();
}

}  // namespace atl
