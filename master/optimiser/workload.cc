#include "master/optimiser/workload.h"

#include <algorithm>

#include "common/base/bytes.h"
#include "master/planner/spare/containment.h"

namespace atl {
namespace {

constexpr size_t kMostTemplates = 512;
constexpr size_t kMostRepeats = 1024;

// To write a term of the result takes this long, whatever is stored.
constexpr double kCellSeconds = 40e-9;

// Stands for any constant in a template's key.
constexpr TermId kSomeConstant{1};

double CostOf(const Demand& demand, double now) { return demand.count.At(now) * demand.seconds; }

// Forgets the cheaper half once there are too many.
template <typename Entry>
void Prune(std::map<std::string, Entry>& entries, size_t most, double now) {
  if (entries.size() < most) return;
  std::vector<std::pair<double, const std::string*>> costs;
  costs.reserve(entries.size());
  for (const auto& [key, entry] : entries) costs.emplace_back(CostOf(entry.demand, now), &key);
  std::ranges::sort(costs);
  for (size_t i = 0; i < costs.size() / 2; ++i) entries.erase(entries.find(*costs[i].second));
}

void PutIds(std::span<const TermId> ids, std::string& key) {
  PutVarint(ids.size(), key);
  for (const TermId id : ids) PutVarint(Bits(id), key);
}

void Put(const CopyDesign& copy, std::string& key) {
  PutIds(copy.path, key);
  PutIds(copy.predicates, key);
}

void Put(const JoinDesign& join, std::string& key) {
  PutVarint(join.key_width * 2 + (join.graphs.all ? 1 : 0), key);
  PutIds(join.graphs.listed, key);
  for (const SlotTriple& pattern : join.patterns) {
    for (const Slot& slot : pattern) {
      PutVarint(Bits(slot.constant), key);
      PutVarint(static_cast<uint64_t>(slot.variable), key);
    }
  }
}

void Put(const CountsDesign& counts, std::string& key) {
  PutVarint(Bits(counts.predicate), key);
  PutVarint(counts.position, key);
}

void Put(const ResultDesign& result, std::string& key) { key += result.key; }

}  // namespace

std::string KeyOf(const Design& design) {
  std::string key(1, static_cast<char>(design.index()));
  std::visit([&](const auto& chosen) { Put(chosen, key); }, design);
  return key;
}

void Demand::Add(const Observation& observation, double spent, double now) {
  constexpr double kRunsAveraged = 8;
  count.Add(1, now);
  seconds += (spent - seconds) / std::min(count.At(now), kRunsAveraged);
  sight = observation.sight;
  labels = observation.labels;
}

void Workload::Add(const Observation& observation, double now) {
  const double writing = static_cast<double>(observation.cells) * kCellSeconds;
  const double seconds = std::max(observation.seconds - writing, observation.seconds / 10);
  const std::vector<JoinDesign>& joins = observation.footprint->joins;
  for (const JoinDesign& join : joins)
    Add(join, observation, seconds / static_cast<double>(joins.size()), now);
  if (!observation.request) return;
  Prune(repeats_, kMostRepeats, now);
  Repeat& repeat = repeats_[observation.result_key];
  repeat.demand.Add(observation, seconds, now);
  repeat.request = *observation.request;
  repeat.cells = observation.cells;
}

void Workload::Add(JoinDesign join, const Observation& observation, double seconds, double now) {
  std::ranges::stable_sort(join.patterns, {},
                           [](const SlotTriple& pattern) { return pattern[1].constant; });
  join = Renumbered(std::move(join.patterns), std::move(join.graphs));
  JoinDesign shape = join;
  for (SlotTriple& pattern : shape.patterns) {
    for (Slot* slot : {pattern.data(), &pattern[2]}) {
      if (!slot->is_variable()) slot->constant = kSomeConstant;
    }
  }
  std::string key;
  PutSized(observation.labels ? "+" + *observation.labels : "", key);
  Put(shape, key);
  Prune(templates_, kMostTemplates, now);
  JoinTemplate& entry = templates_[key];
  for (size_t slot = 0; slot < 3 * entry.example.patterns.size(); ++slot) {
    if (entry.varied[slot] ||
        entry.example.patterns[slot / 3][slot % 3] == join.patterns[slot / 3][slot % 3])
      continue;
    entry.varied[slot] = true;
    entry.proposals.reset();
  }
  entry.example = std::move(join);
  entry.demand.Add(observation, seconds, now);
  ++entry.seen;
}

std::vector<JoinTemplate*> Workload::Hottest(size_t count, double now) {
  std::vector<JoinTemplate*> hottest;
  hottest.reserve(templates_.size());
  for (auto& [key, entry] : templates_) hottest.push_back(&entry);
  std::ranges::sort(hottest, std::greater(),
                    [now](const JoinTemplate* entry) { return CostOf(entry->demand, now); });
  hottest.resize(std::min(count, hottest.size()));
  return hottest;
}

std::map<TermId, double> Workload::LinkCosts(double now) const {
  std::map<TermId, double> costs;
  for (const auto& [key, entry] : templates_) {
    const std::vector<SlotTriple>& patterns = entry.example.patterns;
    for (const SlotTriple& link : patterns) {
      const auto goes_on = [&](const SlotTriple& next) {
        return next[0] != link[0] && (next[0] == link[2] || next[2] == link[2]);
      };
      if (!link[1].is_variable() && link[2].is_variable() && std::ranges::any_of(patterns, goes_on))
        costs[link[1].constant] += CostOf(entry.demand, now);
    }
  }
  return costs;
}

void Workload::ForgetProposals() {
  for (auto& [key, entry] : templates_) entry.proposals.reset();
}

}  // namespace atl
