// What the space optimiser adds to the planning of basic graph patterns, and its own plans.

#include "common/base/status.h"
#include "master/planner/spare/containment.h"
#include "master/planner/translator.h"

namespace atl {
namespace {

constexpr size_t kMostPatterns = 64;
constexpr size_t kMostRecordedPatterns = 12;
constexpr size_t kMostRecordedJoins = 8;

// A stored join that leaves other patterns to do may read this many rows, or this many times as
// many as the most selective pattern has.
constexpr double kFewRows = 4000;
constexpr double kMostReadShare = 4;

// A vertex with fewer neighbours is not worth an index.
constexpr double kLeastDegree = 256;

}  // namespace

absl::StatusOr<PlannedQuery> PlanJoin(const JoinTask& task, const PlanningContext& context) {
  sparql::Query query;
  query.variable_names.resize(task.join.width());
  return Translator(query, context).Run(task);
}

absl::StatusOr<PlannedQuery> Translator::Run(const JoinTask& task) {
  std::vector<Lookup> lookups;
  lookups.reserve(task.join.patterns.size());
  for (const SlotTriple& pattern : task.join.patterns)
    lookups.push_back({pattern, task.join.graphs});
  PendingFilters none;
  Relation rows = UseStoredJoin(lookups, none);
  rows = JoinLookups(std::move(rows), std::move(lookups), none);
  std::vector<Variable> columns = rows.possible.list();
  if (task.goal == JoinTask::Goal::kCounts) {
    columns.resize(task.join.key_width);
    rows = builder_.Group(std::move(rows),
                          {.op = Operator::kGroup,
                           .keys = std::move(columns),
                           .aggregates = {{.result = builder_.NewVariable()}}},
                          Reader::kMaster);
  } else if (task.goal == JoinTask::Goal::kTable) {
    rows = builder_.StoreTable(std::move(rows), {.op = Operator::kStoreTable,
                                                 .keys = std::move(columns),
                                                 .offset = task.join.key_width,
                                                 .limit = task.most_bytes,
                                                 .structure = task.table});
  }
  PlannedQuery planned = {.outputs = rows.possible.list()};
  return Finish(std::move(rows), std::move(planned));
}

Relation Translator::UseStoredJoin(std::vector<Lookup>& lookups, PendingFilters& pending) {
  const GraphScope& graphs = lookups[0].graphs;
  if (context_.spare == nullptr || graphs.variable) return {};
  std::vector<SlotTriple> patterns;
  std::vector<size_t> places;
  double fewest = kFewRows * kFewRows;
  for (size_t i = 0; i < lookups.size() && patterns.size() < kMostPatterns; ++i) {
    if (IsEntailed(lookups[i].pattern)) continue;
    patterns.push_back(lookups[i].pattern);
    places.push_back(i);
    fewest = std::min(fewest, context_.statistics.Estimate(patterns.back()).rows);
  }
  if (patterns.size() < 2) return {};
  if (patterns.size() <= kMostRecordedPatterns && footprint_.joins.size() < kMostRecordedJoins)
    footprint_.joins.push_back(Renumbered(patterns, graphs));
  const std::optional<Containment> found =
      FindJoin(*context_.spare, patterns, graphs, std::max(kFewRows, fewest * kMostReadShare));
  if (!found) return {};
  for (size_t i = places.size(); i-- > 0;) {
    if ((found->covered >> i & 1) != 0)
      lookups.erase(lookups.begin() + static_cast<ptrdiff_t>(places[i]));
  }
  return ApplyReady(builder_.ReadTable(found->join->id, found->columns, found->rows), pending);
}

PatternEstimate Translator::EstimateStored(const SlotTriple& pattern) {
  PatternEstimate estimate = context_.statistics.Estimate(pattern);
  const Structure* finer =
      context_.spare != nullptr ? context_.spare->FindCounts(pattern) : nullptr;
  if (finer == nullptr) return estimate;
  const size_t position = std::get<CountsDesign>(finer->design).position;
  const auto found = finer->counts->largest.find(pattern[position].constant);
  estimate.rows = found != finer->counts->largest.end() ? found->second : finer->counts->other;
  estimate.distinct[2 - position] = estimate.rows;
  footprint_.used.push_back(finer->id);
  return estimate;
}

void Translator::NoteCopies(std::span<const Lookup> lookups, JoinProblem& problem) const {
  const SpareAccess* spare = context_.spare;
  if (spare == nullptr || spare->inventory->copies.empty()) return;
  const size_t count = std::min(lookups.size(), kMostPatterns);
  for (size_t i = 0; i < count; ++i) {
    const auto& [subject, predicate, object] = lookups[i].pattern;
    Atom& atom = problem.atoms[i];
    if (atom.entailed) continue;
    if (spare->FindCopy(std::nullopt, predicate.constant) != nullptr) problem.copied |= atom.bit;
    for (size_t j = 0; j < count && subject.is_variable(); ++j) {
      const SlotTriple& link = lookups[j].pattern;
      if (link[2] != subject || problem.atoms[j].entailed) continue;
      if (spare->FindCopy(std::vector{link[1].constant}, predicate.constant) != nullptr)
        atom.copied_after |= problem.atoms[j].bit;
    }
  }
}

// Names the pattern that leaves fewest of the neighbours that a scan finds.
void Translator::HintAtNeighbours(Lookup& scan, const Atom& atom, std::span<const Lookup> lookups,
                                  const JoinProblem& problem) const {
  const SpareAccess* spare = context_.spare;
  const auto& [subject, predicate, object] = scan.pattern;
  if (spare == nullptr || !spare->inventory->hints || atom.entailed || scan.ranged ||
      !subject.is_variable() || predicate.is_variable() || object.is_variable() ||
      (atom.estimate.rows < kLeastDegree && !spare->inventory->restless))
    return;
  std::optional<size_t> best;
  const auto subjects = [&](size_t index) { return problem.atoms[index].estimate.distinct[0]; };
  for (size_t i = 0; i < lookups.size(); ++i) {
    const SlotTriple& other = lookups[i].pattern;
    if (other[0] != subject || other[1].is_variable() || other == scan.pattern ||
        problem.atoms[i].entailed)
      continue;
    if (!best || subjects(i) < subjects(*best)) best = i;
  }
  if (!best) return;
  const SlotTriple& trait = scan.trait.emplace(lookups[*best].pattern);
  const ChangeClock& clock = *spare->clock;
  scan.ticks = {std::max(clock.LastChange(predicate.constant), clock.LastChange(trait[1].constant)),
                clock.latest()};
}

}  // namespace atl
