#include "master/optimiser/designs.h"

#include <algorithm>
#include <bit>

#include "master/planner/spare/containment.h"

namespace atl {
namespace {

// A bit for each pattern of the template.
using PatternSet = uint32_t;

bool Shares(const SlotTriple& one, const SlotTriple& other) {
  return std::ranges::any_of(one, [&](const Slot& slot) {
    return slot.is_variable() && std::ranges::count(other, slot) > 0;
  });
}

class Designer {
 public:
  Designer(const JoinTemplate& entry, const Statistics& statistics)
      : entry_(entry), patterns_(entry.example.patterns), statistics_(statistics) {}

  std::vector<Proposal> Run() {
    PatternSet done = 0;
    for (size_t i = 0; i < patterns_.size(); ++i) {
      AddCopies(i);
      if (!entry_.demand.labels) continue;
      const PatternSet component = ComponentOf(i);
      if ((done >> i & 1) == 0 && std::popcount(component) > 1) AddJoin(component);
      done |= component;
      for (size_t j = 0; j < patterns_.size(); ++j) {
        AddNeighbours(i, j);
        const bool crosses =
            patterns_[i][0] != patterns_[j][0] && Shares(patterns_[i], patterns_[j]);
        if (i < j && crosses && std::popcount(component) > 2) AddJoin(1U << i | 1U << j);
      }
    }
    return std::move(proposals_);
  }

 private:
  PatternSet ComponentOf(size_t first) const {
    PatternSet reached = 1U << first;
    for (std::vector<size_t> open = {first}; !open.empty();) {
      const SlotTriple& from = patterns_[open.back()];
      open.pop_back();
      for (size_t i = 0; i < patterns_.size(); ++i) {
        if ((reached >> i & 1) != 0 || !Shares(from, patterns_[i])) continue;
        reached |= 1U << i;
        open.push_back(i);
      }
    }
    return reached;
  }

  // The constants that have varied become keys. Until one has, all do but the classes.
  bool IsKey(size_t pattern, size_t position) const {
    if (patterns_[pattern][position].is_variable()) return false;
    if (entry_.varied.any()) return entry_.varied[3 * pattern + position];
    return !statistics_.KnowsClass(patterns_[pattern]);
  }

  // The key with most values comes first, since it spreads the rows over the shards.
  void AddJoin(PatternSet chosen) {
    std::vector<SlotTriple> patterns;
    std::vector<std::pair<double, Variable>> ranked;
    auto next = static_cast<uint32_t>(entry_.example.width());
    for (size_t i = 0; i < patterns_.size(); ++i) {
      if ((chosen >> i & 1) == 0) continue;
      SlotTriple& pattern = patterns.emplace_back(patterns_[i]);
      for (const size_t position : {0, 2}) {
        if (!IsKey(i, position)) continue;
        pattern[position] = {.variable = Variable{next++}};
        ranked.emplace_back(-statistics_.Estimate(pattern).distinct[position],
                            pattern[position].variable);
      }
    }
    std::ranges::sort(ranked);
    std::vector<Variable> keys;
    keys.reserve(ranked.size());
    for (const auto& [rank, key] : ranked) keys.push_back(key);
    proposals_.push_back({SpareKind::kJoins,
                          Renumbered(std::move(patterns), entry_.example.graphs, std::move(keys))});
  }

  // The objects of one vertex, by their classes or predicates. Those are on other shards, so this
  // is a join. Each slave indexes the subjects that link to a vertex by itself.
  void AddNeighbours(size_t first, size_t second) {
    const SlotTriple& link = patterns_[first];
    SlotTriple trait = patterns_[second];
    if (link[0].is_variable() || entry_.varied[3 * first] || link[1].is_variable() ||
        !link[2].is_variable() || trait[0] != link[2] || trait[1].is_variable())
      return;
    const Variable group{static_cast<uint32_t>(entry_.example.width())};
    trait[trait[2].is_variable() ? 1 : 2] = {.variable = group};
    proposals_.push_back(
        {SpareKind::kNeighbours, Renumbered({link, trait}, entry_.example.graphs, {group})});
  }

  // For the star whose first pattern this is. Rows stay in place only if all of it is copied.
  void AddCopies(size_t first) {
    const Slot& subject = patterns_[first][0];
    std::vector<TermId> predicates;
    for (size_t i = 0; i < patterns_.size(); ++i) {
      if (patterns_[i][0] != subject) continue;
      if (i < first || patterns_[i][1].is_variable()) return;
      predicates.push_back(patterns_[i][1].constant);
    }
    predicates.erase(std::unique(predicates.begin(), predicates.end()), predicates.end());
    AddCopy({}, predicates);
    for (const SlotTriple& link : patterns_) {
      if (!LeadsTo(link, subject)) continue;
      AddCopy({link[1].constant}, predicates);
      for (const SlotTriple& earlier : patterns_) {
        if (LeadsTo(earlier, link[0])) AddCopy({earlier[1].constant, link[1].constant}, predicates);
      }
    }
  }

  static bool LeadsTo(const SlotTriple& link, const Slot& subject) {
    return subject.is_variable() && link[2] == subject && link[0] != subject &&
           !link[1].is_variable();
  }

  void AddCopy(std::vector<TermId> path, const std::vector<TermId>& predicates) {
    proposals_.push_back({SpareKind::kCopies, CopyDesign{std::move(path), predicates}});
  }

  const JoinTemplate& entry_;
  const std::vector<SlotTriple>& patterns_;  // In the order of their predicates.
  const Statistics& statistics_;
  std::vector<Proposal> proposals_;
};

}  // namespace

std::vector<Proposal> DesignsFor(const JoinTemplate& entry, const Statistics& statistics) {
  return Designer(entry, statistics).Run();
}

}  // namespace atl
