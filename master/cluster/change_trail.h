#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/exec/batch.h"

namespace atl {

// The predicates and objects of the latest small writes that led to a version. With it, what was
// worked out from an earlier version can be shown to hold still. It never changes.
class ChangeTrail {
 public:
  using Pointer = std::shared_ptr<const ChangeTrail>;

  // One that is connected with no other.
  static Pointer Begin() { return std::make_shared<ChangeTrail>(); }

  // Each batch has subjects, predicates and objects first. A long trail begins anew.
  static Pointer Extend(Pointer before, std::span<const Batch* const> changed);

  // True if `earlier` leads to `later`, and no change between them `matters`.
  static bool Follows(const ChangeTrail& later, const ChangeTrail& earlier,
                      absl::FunctionRef<bool(TermId predicate, TermId object)> matters);

 private:
  Pointer before_;
  std::vector<std::pair<TermId, TermId>> changes_;
  size_t length_ = 0;
  size_t total_changes_ = 0;
};

}  // namespace atl
