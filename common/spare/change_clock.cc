#include "common/spare/change_clock.h"

#include <algorithm>
#include <atomic>

#include "common/base/bytes.h"

namespace atl {
namespace {

Tick NextTick() {
  static std::atomic<Tick> last = 0;
  return ++last;
}

}  // namespace

ChangeClock::ChangeClock() : all_(NextTick()), latest_(all_) {}

ChangeClock ChangeClock::After(std::span<const Batch* const> changed) const {
  ChangeClock next = *this;
  next.latest_ = NextTick();
  for (const Batch* quads : changed) {
    for (size_t row = 0; row < quads->rows; ++row)
      next.slots_[Mix(Bits(quads->columns[1][row])) % slots_.size()] = next.latest_;
  }
  return next;
}

Tick ChangeClock::LastChange(TermId predicate) const {
  if (predicate == kUnbound) return latest_;
  return std::max(all_, slots_[Mix(Bits(predicate)) % slots_.size()]);
}

}  // namespace atl
