#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"
#include "common/kv/database.h"
#include "common/rdf/stamp.h"
#include "master/service/access.h"

namespace atl {

// Numbers the visibility labels that a store has been given, for good. Slaves know only the
// numbers. Thread-safe.
class LabelTable {
 public:
  static constexpr size_t kMostLabels = size_t{1} << 20;

  explicit LabelTable(kv::Database& database) : database_(database) {}

  absl::Status Recover();

  // A new label becomes durable with the next commit.
  absl::StatusOr<LabelId> Intern(const Label& label);

  // Empty for kNoLabel.
  absl::StatusOr<std::string> TextOf(LabelId id) const;

  // What a request sees from now on, of the labels so far. Null if that is everything.
  absl::StatusOr<std::shared_ptr<const Sight>> SightOf(const Access& access,
                                                       absl::Duration max_age);

 private:
  struct Judged {
    Sight sight = {.every_label = false};
    size_t labels = 0;  // How many of them.
  };

  void Add(Label label);

  kv::Database& database_;
  std::atomic<bool> empty_ = true;
  mutable std::mutex mutex_;  // Guards the rest.
  std::deque<Label> labels_;  // From 1.
  absl::flat_hash_map<std::string_view, LabelId> ids_;
  std::map<Authorisations, Judged> judged_;
};

// The earliest time of a statement that is no older than `age`.
uint64_t EarliestTime(absl::Duration age);

}  // namespace atl
