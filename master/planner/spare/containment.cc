#include "master/planner/spare/containment.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace atl {
namespace {

// Patterns that share one predicate could be tried in too many orders.
constexpr size_t kMostSteps = 500;

constexpr double kSelectivity = 0.1;

// Maps a join's patterns onto different ones of a query, and its variables onto constants or onto
// different variables.
class Embedding {
 public:
  Embedding(const JoinDesign& join, std::span<const SlotTriple> patterns)
      : join_(join), patterns_(patterns) {}

  std::optional<Containment> Find() {
    for (const SlotTriple& own : join_.patterns) {
      const auto same = [&](const SlotTriple& other) { return other[1] == own[1]; };
      if (!own[1].is_variable() && std::ranges::none_of(patterns_, same)) return std::nullopt;
    }
    columns_.resize(join_.width());
    if (!Extend(0)) return std::nullopt;
    Containment found = {.covered = covered_};
    for (const std::optional<Slot>& slot : columns_) found.columns.push_back(slot.value());
    return found;
  }

 private:
  bool Extend(size_t next) {
    if (next == join_.patterns.size()) return true;
    const SlotTriple& own = join_.patterns[next];
    for (size_t i = 0; i < patterns_.size() && steps_ < kMostSteps; ++i) {
      const uint64_t bit = uint64_t{1} << i;
      if ((covered_ & bit) != 0 || (!own[1].is_variable() && own[1] != patterns_[i][1])) continue;
      ++steps_;
      const size_t bound_before = bound_.size();
      covered_ |= bit;
      if (std::ranges::equal(own, patterns_[i],
                             [this](const Slot& from, const Slot& to) { return Bind(from, to); }) &&
          Extend(next + 1))
        return true;
      covered_ &= ~bit;
      for (; bound_.size() > bound_before; bound_.pop_back()) columns_[bound_.back()].reset();
    }
    return false;
  }

  bool Bind(const Slot& from, const Slot& to) {
    if (!from.is_variable()) return from.constant == to.constant;
    const auto column = static_cast<size_t>(from.variable);
    if (columns_[column]) return columns_[column] == to;
    if (to.is_variable() && std::ranges::count(columns_, std::optional(to)) > 0) return false;
    columns_[column] = to;
    bound_.push_back(column);
    return true;
  }

  const JoinDesign& join_;
  std::span<const SlotTriple> patterns_;
  std::vector<std::optional<Slot>> columns_;
  std::vector<size_t> bound_;
  uint64_t covered_ = 0;
  size_t steps_ = 0;
};

bool IsExact(const SpareAccess& access, const Containment& found) {
  return std::ranges::all_of(
      std::get<JoinDesign>(found.join->design).patterns, [&](const SlotTriple& pattern) {
        const Slot& predicate = pattern[1].is_variable()
                                    ? found.columns[static_cast<size_t>(pattern[1].variable)]
                                    : pattern[1];
        return access.clock->Unchanged(predicate.constant, found.join->built);
      });
}

void Estimate(Containment& found) {
  const size_t key_width = std::get<JoinDesign>(found.join->design).key_width;
  const auto first_free = std::ranges::find_if(found.columns, &Slot::is_variable);
  const auto leading = std::min<size_t>(first_free - found.columns.begin(), key_width);
  const double share =
      key_width == 0 ? 0 : static_cast<double>(leading) / static_cast<double>(key_width);
  found.rows = found.read = found.join->rows / std::pow(std::max(1.0, found.join->keys), share);
  for (const Slot& slot : std::span(found.columns).subspan(leading))
    found.rows *= slot.is_variable() ? 1 : kSelectivity;
}

}  // namespace

std::optional<Containment> FindJoin(const SpareAccess& access, std::span<const SlotTriple> patterns,
                                    const GraphScope& graphs, double most_read) {
  std::optional<Containment> best;
  const auto rank = [](const Containment& found) {
    return std::pair(std::popcount(found.covered), -found.read);
  };
  for (const Structure* structure : access.inventory->joins) {
    const auto& join = std::get<JoinDesign>(structure->design);
    if (join.patterns.size() > patterns.size() || structure->labels != access.labels ||
        join.graphs.all != graphs.all || join.graphs.listed != graphs.listed)
      continue;
    std::optional<Containment> found = Embedding(join, patterns).Find();
    if (!found) continue;
    found->join = structure;
    Estimate(*found);
    const bool is_answer = join.patterns.size() == patterns.size() && found->rows == found->read;
    if ((is_answer || found->read <= most_read) && IsExact(access, *found) &&
        (!best || rank(*found) > rank(*best)))
      best = std::move(found);
  }
  return best;
}

JoinDesign Renumbered(std::vector<SlotTriple> patterns, GraphScope graphs,
                      std::vector<Variable> keys) {
  const size_t key_width = keys.size();
  for (SlotTriple& pattern : patterns) {
    for (Slot& slot : pattern) {
      if (!slot.is_variable()) continue;
      const size_t number = std::ranges::find(keys, slot.variable) - keys.begin();
      if (number == keys.size()) keys.push_back(slot.variable);
      slot.variable = Variable{static_cast<uint32_t>(number)};
    }
  }
  return {std::move(patterns), std::move(graphs), key_width};
}

}  // namespace atl
