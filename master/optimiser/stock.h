#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/spare/ranking.h"
#include "master/planner/spare/inventory.h"
#include "master/service/spare.h"

namespace atl {

// A structure that is built, and its accounts.
struct Resident {
  bool is_on_slaves() const {
    return shown.kind != SpareKind::kResults && shown.kind != SpareKind::kStatistics;
  }

  std::shared_ptr<const Structure> structure;
  std::string key;  // Of its design and labels.
  SpareStructure shown;
  double seconds_a_use = 0;
  Fading gain;
};

// How one replica's budget is spent: on residents, and on a share for the indexes that each slave
// chooses itself. That share competes as one more resident.
class Stock {
 public:
  static constexpr size_t kMostResidents = 256;  // Each has an open file.

  const std::vector<Resident>& residents() const { return residents_; }
  uint64_t own_share() const { return own_share_.bytes; }
  uint64_t Charge(double now) const { return TotalCharge(Claims(now)); }
  uint64_t BytesOnMaster() const;
  bool Has(const std::string& key) const;

  void Add(Resident resident);

  // Gives the time that a use of the structure is taken to have saved.
  double NoteUse(uint64_t id, double now);

  // Each gives how many residents went.
  size_t DropIf(absl::FunctionRef<bool(const Resident&)> doomed);
  size_t Shrink(uint64_t budget, double now);
  std::optional<size_t> MakeRoom(const Claim& candidate, uint64_t budget, double now);

  bool HasRoom(const Claim& candidate, uint64_t budget, double now) const;

  // The slaves' share follows what they hold, unless it has just been widened.
  void SetOwnShare(const Claim& share) { own_share_ = share; }

  // Counts the changes of the residents.
  uint64_t changes() const { return changes_; }

 private:
  // The residents', then the share's if there is one. A pinned resident comes after all others, and
  // has none.
  std::vector<Claim> Claims(double now) const;
  size_t Evict(const std::vector<size_t>& claims);

  std::vector<Resident> residents_;
  Claim own_share_;
  uint64_t changes_ = 0;
};

}  // namespace atl
