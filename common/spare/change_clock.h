#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "common/exec/batch.h"

namespace atl {

// A moment in a master's life. Each write has one of its own, later than all before it.
using Tick = uint64_t;

// When the triples of each predicate last changed, as of one version. Predicates share slots, so
// it may tell of a change that did not happen, and never hides one that did.
class ChangeClock {
 public:
  // Everything has just changed.
  ChangeClock();

  // After small writes. Each batch has subjects and predicates first.
  ChangeClock After(std::span<const Batch* const> changed) const;

  Tick latest() const { return latest_; }
  Tick last_change_of_all() const { return all_; }

  // Unbound stands for any predicate.
  Tick LastChange(TermId predicate) const;

  // True if the predicate has the same triples here as in the committed version whose latest tick
  // is `then`. This version must be committed too.
  bool Unchanged(TermId predicate, Tick then) const {
    return then <= latest_ && LastChange(predicate) <= then;
  }

 private:
  Tick all_;
  Tick latest_;
  std::array<Tick, 256> slots_{};
};

}  // namespace atl
