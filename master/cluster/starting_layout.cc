#include "master/cluster/starting_layout.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_join.h"
#include "common/base/log.h"
#include "common/base/status.h"
#include "partition/placement.h"

namespace atl {
namespace {

constexpr int kMostFormerLayouts = 64;

template <typename Stored>
bool Names(const WantedLayout& wanted, const Stored& stored) {
  return std::ranges::is_permutation(wanted.slaves, stored.slaves()) &&
         wanted.replicas.value_or(stored.replicas()) == stored.replicas();
}

absl::Status CheckSameShape(const WantedLayout& wanted, const node::StoreRecord& record) {
  if (std::ssize(wanted.slaves) != record.slaves_size()) {
    return absl::FailedPreconditionError(
        Cat("the store is divided over ", record.slaves_size(), " slaves, and cannot start with ",
            wanted.slaves.size(), "; start it as it was, and see `atoll repartition`"));
  }
  if (wanted.replicas.value_or(record.replicas()) == record.replicas()) return absl::OkStatus();
  return absl::FailedPreconditionError(Cat("the store has --replicas ", record.replicas(),
                                           ", and cannot start with ", *wanted.replicas,
                                           "; start it as it was, and see `atoll repartition`"));
}

}  // namespace

absl::Status CheckLayout(const std::vector<std::string>& slaves, size_t replicas) {
  if (slaves.empty() || slaves.size() > kMaxShards)
    return absl::InvalidArgumentError(Cat("a cluster has 1 to ", kMaxShards, " slaves"));
  std::set<std::string_view> seen;
  for (const std::string& slave : slaves) {
    if (!seen.insert(slave).second)
      return absl::InvalidArgumentError(Cat("--slaves lists ", slave, " twice"));
  }
  if (replicas >= 1 && replicas <= slaves.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      Cat("each replica of a shard needs a slave of its own, so --replicas can be 1 to ",
          slaves.size(), " and not ", replicas));
}

absl::Status AdoptLayout(const WantedLayout& wanted, node::StoreRecord& record) {
  record.set_replicas(std::max(record.replicas(), 1U));
  if (wanted.only_if_new && record.slaves_size() > 0) return absl::OkStatus();
  const auto names = [&](const node::FormerLayout& former) { return Names(wanted, former); };
  if (!Names(wanted, record) && std::ranges::any_of(record.former(), names)) {
    Log(LogLevel::kInfo,
        Cat("the store has been repartitioned, and starts with --slaves ",
            absl::StrJoin(record.slaves(), ","), " --replicas ", record.replicas()));
    return absl::OkStatus();
  }
  if (record.version() > 0) RETURN_IF_ERROR(CheckSameShape(wanted, record));
  record.clear_former();
  record.set_replicas(wanted.replicas.value_or(record.replicas()));
  if (!std::ranges::is_permutation(wanted.slaves, record.slaves())) {
    record.mutable_slaves()->Assign(wanted.slaves.begin(), wanted.slaves.end());
    record.mutable_triples()->Truncate(std::min(record.triples_size(), record.slaves_size()));
    record.mutable_triples()->Resize(record.slaves_size(), 0);
  }
  return CheckLayout(wanted.slaves, record.replicas());
}

void RememberLayouts(const node::StoreRecord& replaced, node::StoreRecord& next) {
  auto& former = *next.mutable_former();
  former = replaced.former();
  const WantedLayout last = {{replaced.slaves().begin(), replaced.slaves().end()},
                             replaced.replicas()};
  if (std::ranges::any_of(former,
                          [&](const node::FormerLayout& known) { return Names(last, known); }))
    return;
  // The first is what the master's options say, and the later ones what they may be changed to.
  if (former.size() == kMostFormerLayouts) former.DeleteSubrange(1, 1);
  node::FormerLayout& added = *former.Add();
  *added.mutable_slaves() = replaced.slaves();
  added.set_replicas(replaced.replicas());
}

}  // namespace atl
