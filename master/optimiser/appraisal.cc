#include "master/optimiser/appraisal.h"

#include "master/optimiser/designs.h"
#include "master/query/prepared_query.h"

namespace atl {
namespace {

// Seconds of a query: for itself, for each shard that takes part, for each pair of shards that an
// exchange connects, for each row that it sends, and for each row that an operator gives or probes.
constexpr double kQuerySeconds = 50e-6;
constexpr double kShardSeconds = 100e-6;
constexpr double kPairSeconds = 50e-6;
constexpr double kSendSeconds = 45e-9;
constexpr double kRowSeconds = 8e-9;
constexpr double kProbeSeconds = 40e-9;

// For each cell of a stored join, and each triple of a copy.
constexpr double kCellBytes = 1.5;
constexpr double kCellBuildSeconds = 25e-9;
constexpr double kTripleBytes = 8;
constexpr double kTripleBuildSeconds = 300e-9;

// A smaller saving is within the error of the prices.
constexpr double kLeastShare = 0.1;

// What better estimates would save cannot be priced with the estimates.
constexpr double kCountsShare = 0.2;
constexpr double kCountBytes = 16;

constexpr uint64_t kImagined = ~uint64_t{0};

double Price(const PreparedQuery& query) {
  const auto shards = static_cast<double>(query.shards.size());
  const auto parts = [&](Site site) { return site == kEveryShard ? shards : 1; };
  const std::vector<PlanNode>& nodes = query.planned.plan.nodes;
  double seconds =
      kQuerySeconds + kShardSeconds * static_cast<double>(std::ranges::count(query.shards, true));
  for (const PlanNode& node : nodes) {
    seconds += node.estimated_rows * kRowSeconds;
    if (node.inputs.empty() || node.site == kMasterPart) continue;
    const PlanNode& input = nodes[node.inputs[0]];
    if (node.op != Operator::kExchange) {
      seconds += input.estimated_rows * kProbeSeconds;
      continue;
    }
    const double copies = node.route == Route::kToAll ? parts(node.site) : 1;
    seconds += parts(input.site) * parts(node.site) * (1 - 1 / shards) * kPairSeconds +
               input.estimated_rows * copies * kSendSeconds;
  }
  return seconds;
}

class Appraiser {
 public:
  Appraiser(const JoinTemplate& entry, const Inventory& inventory, QueryView& view)
      : entry_(entry), inventory_(inventory), view_(view), statistics_(*view.version->statistics) {}

  // Nothing if the plan would not use the structure, which may be null.
  std::optional<double> PriceWith(const std::shared_ptr<const Structure>& imagined) {
    auto inventory = std::make_shared<Inventory>(Inventory{.restless = inventory_.restless});
    auto structures = inventory_.structures;
    if (imagined) structures.insert(structures.begin(), imagined);
    inventory->Stock(std::move(structures));
    view_.spare = {std::move(inventory), view_.version->clock, entry_.demand.labels};
    const absl::StatusOr<PreparedQuery> query = Prepare(JoinTask{entry_.example}, view_);
    view_.spare.reset();
    if (!query.ok() ||
        (imagined && std::ranges::count(query->planned.footprint->used, kImagined) == 0))
      return std::nullopt;
    return Price(*query);
  }

  // Also sets the proposal's size.
  std::shared_ptr<const Structure> Imagine(Proposal& proposal) {
    Structure structure = {.id = kImagined,
                           .design = proposal.design,
                           .built = view_.version->clock->latest(),
                           .labels = entry_.demand.labels.value_or("")};
    if (const auto* copy = std::get_if<CopyDesign>(&proposal.design)) {
      const double triples = TriplesIn(*copy);
      proposal.bytes = triples * kTripleBytes;
      proposal.build_seconds = triples * shards() * kTripleBuildSeconds;
    } else {
      const auto& join = std::get<JoinDesign>(proposal.design);
      const absl::StatusOr<PreparedQuery> whole = Prepare(JoinTask{join}, view_);
      structure.rows = whole.ok() ? whole->planned.plan.nodes.back().estimated_rows : 0;
      structure.keys = std::min(structure.rows, KeysOf(join));
      SizeJoin(structure.rows, view_.version->views.size(), proposal);
    }
    return std::make_shared<Structure>(std::move(structure));
  }

  Proposal Counts(const CountsDesign& design) const {
    const PatternEstimate all = AllOf(design.predicate);
    return {SpareKind::kStatistics, design, kCountsShare,
            std::min<double>(all.distinct[design.position], ValueCounts::kMost) * kCountBytes /
                shards(),
            all.rows * kProbeSeconds};
  }

 private:
  double shards() const { return static_cast<double>(view_.version->views.size()); }

  PatternEstimate AllOf(TermId predicate) const {
    return statistics_.Estimate({Slot{}, Slot{predicate}, Slot{.variable = Variable{1}}});
  }

  double TriplesIn(const CopyDesign& copy) const {
    double reached = std::numeric_limits<double>::infinity();
    if (!copy.is_whole()) {
      const PatternEstimate link = AllOf(copy.path.back());
      reached = link.distinct[2] * link.object_shards / shards() * (1 - 1 / shards());
    }
    double triples = 0;
    for (const TermId predicate : copy.predicates) {
      const PatternEstimate all = AllOf(predicate);
      triples += all.rows * std::min(1.0, reached / all.distinct[0]);
    }
    return triples;
  }

  double KeysOf(const JoinDesign& join) const {
    double keys = 1;
    for (const SlotTriple& pattern : join.patterns) {
      for (size_t i = 0; i < pattern.size(); ++i) {
        if (pattern[i].is_variable() && static_cast<size_t>(pattern[i].variable) < join.key_width)
          keys *= statistics_.Estimate(pattern).distinct[i];
      }
    }
    return keys;
  }

  const JoinTemplate& entry_;
  const Inventory& inventory_;
  QueryView& view_;
  const Statistics& statistics_;
};

}  // namespace

void SizeJoin(double rows, size_t shard_count, Proposal& proposal) {
  const double cells = rows * static_cast<double>(std::get<JoinDesign>(proposal.design).width());
  proposal.bytes = cells * kCellBytes / static_cast<double>(shard_count);
  proposal.build_seconds = cells * kCellBuildSeconds;
}

std::vector<Proposal> Appraise(const JoinTemplate& entry, const Inventory& inventory,
                               SpareKinds kinds, QueryView& view) {
  Appraiser appraiser(entry, inventory, view);
  const std::optional<double> before = appraiser.PriceWith(nullptr);
  if (!before) return {};
  std::vector<Proposal> proposals;
  for (Proposal& proposal : DesignsFor(entry, *view.version->statistics)) {
    if (!kinds[static_cast<size_t>(proposal.kind)]) continue;
    const std::optional<double> after = appraiser.PriceWith(appraiser.Imagine(proposal));
    if (!after) continue;
    proposal.share = 1 - *after / *before;
    if (inventory.restless) proposal.share = std::max(proposal.share, kLeastShare);
    if (proposal.share >= kLeastShare) proposals.push_back(std::move(proposal));
  }
  // A query that a stored join answers has no estimates left to mend.
  const bool is_stored = *before < kQuerySeconds + 2 * kShardSeconds && !inventory.restless;
  if (kinds[static_cast<size_t>(SpareKind::kStatistics)] && !is_stored) {
    for (const CountsDesign& design : entry.misled) proposals.push_back(appraiser.Counts(design));
  }
  return proposals;
}

}  // namespace atl
