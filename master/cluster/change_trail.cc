#include "master/cluster/change_trail.h"

namespace atl {
namespace {

constexpr size_t kLongestTrail = 256;
constexpr size_t kMostChanges = size_t{1} << 16;

}  // namespace

ChangeTrail::Pointer ChangeTrail::Extend(Pointer before, std::span<const Batch* const> changed) {
  size_t total = before->total_changes_;
  for (const Batch* quads : changed) total += quads->rows;
  if (before->length_ == kLongestTrail || total > kMostChanges) return Begin();
  auto next = std::make_shared<ChangeTrail>();
  next->changes_.reserve(total - before->total_changes_);
  for (const Batch* quads : changed) {
    for (size_t row = 0; row < quads->rows; ++row)
      next->changes_.emplace_back(quads->columns[1][row], quads->columns[2][row]);
  }
  next->length_ = before->length_ + 1;
  next->total_changes_ = total;
  next->before_ = std::move(before);
  return next;
}

bool ChangeTrail::Follows(const ChangeTrail& later, const ChangeTrail& earlier,
                          absl::FunctionRef<bool(TermId, TermId)> matters) {
  const ChangeTrail* trail = &later;
  for (; trail->length_ > earlier.length_; trail = trail->before_.get()) {
    for (const auto& [predicate, object] : trail->changes_) {
      if (matters(predicate, object)) return false;
    }
  }
  return trail == &earlier;
}

}  // namespace atl
