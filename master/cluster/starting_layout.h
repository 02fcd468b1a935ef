#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "atoll/node/stored.pb.h"

namespace atl {

// What a master is started with.
struct WantedLayout {
  std::vector<std::string> slaves;
  std::optional<size_t> replicas;
  bool only_if_new = false;  // A store that exists keeps its slaves, whatever these are.
};

absl::Status CheckLayout(const std::vector<std::string>& slaves, size_t replicas);

// Fits the record to the options. A store that has never been written takes any. For others:
//
//   its slaves, in any order                    nothing changes
//   a layout that a repartition has replaced    nothing changes: the options are out of date
//   as many other addresses                     the slaves have moved, and are matched by position
//
// Anything else is refused.
absl::Status AdoptLayout(const WantedLayout& wanted, node::StoreRecord& record);

// Notes in `next`, which a repartition has made, the layouts that came before it.
void RememberLayouts(const node::StoreRecord& replaced, node::StoreRecord& next);

}  // namespace atl
