// What to build next.

#include "common/base/log.h"
#include "common/base/status.h"
#include "master/optimiser/appraisal.h"
#include "master/optimiser/descriptions.h"
#include "master/optimiser/steward.h"
#include "master/planner/spare/containment.h"

namespace atl {
namespace {

constexpr size_t kMostTemplatesWeighed = 64;
constexpr size_t kMostExperiences = 4096;

// Anything takes this long to build.
constexpr double kLeastBuildSeconds = 2e-3;

// A build may take this many times what it would gain, and this long.
constexpr double kPatienceShare = 20;
constexpr absl::Duration kLeastPatience = absl::Seconds(10);

// A stored result saves all but the last steps of a query. Each of its terms takes about so much.
constexpr double kResultShare = 0.9;
constexpr double kResultCellBytes = 50;

constexpr absl::Duration kHopsRetry = absl::Seconds(10);

absl::Duration PatienceFor(double gain) {
  return std::max(kLeastPatience, absl::Seconds(gain * kPatienceShare));
}

uint64_t AsBytes(double estimate) { return static_cast<uint64_t>(std::min(estimate, 1e18)); }

}  // namespace

bool Steward::Improve(Cancellation& cancellation) {
  if (!outposts_.all_present()) return false;
  if (BuildHops(cancellation)) return true;
  if (budget_bytes_ == 0) return false;
  if (Audit(cancellation)) return true;
  std::vector<Candidate> candidates = Candidates();
  std::erase_if(candidates, [this](Candidate& candidate) { return !IsRipe(candidate); });
  std::ranges::sort(candidates, std::greater(),
                    [](const Candidate& candidate) { return candidate.claim.worth(); });
  if (tuning_.restless) std::ranges::shuffle(candidates, random_);
  for (const Candidate& candidate : candidates) {
    if (WidenOwnShare(candidate.claim.worth())) return true;
    // The size of a join can be far from its estimate, and a count is cheap.
    if (std::holds_alternative<JoinDesign>(candidate.proposal.design) &&
        !ExperienceOf(candidate.key).bytes) {
      Measure(candidate, cancellation);
      return true;
    }
    if (!stock_.HasRoom(candidate.claim, Budget(), Now())) continue;
    return Build(candidate, cancellation);
  }
  return WidenOwnShare(0);
}

bool Steward::BuildHops(Cancellation& cancellation) {
  if (hops_ == 0 || absl::Now() < hops_due_ || (hops_outcome_ && !IsCalm({&kUnbound, 1})))
    return false;
  const std::vector<Resident>& residents = stock_.residents();
  if (!residents.empty() && residents.back().shown.pinned &&
      residents.back().structure->built == version_->clock->latest())
    return false;
  const absl::Time start = absl::Now();
  absl::StatusOr<Builder::Built> built =
      BuilderFor(nullptr, absl::InfiniteDuration(), cancellation)
          .Build({next_id_++, CopyDesign{std::vector(hops_, kUnbound)}});
  if (absl::IsCancelled(built.status())) return true;
  if (!built.ok() && hops_outcome_ != built.status())
    Log(LogLevel::kWarning, Cat("the copies for --hops are not built: ", built.status().message()));
  hops_outcome_ = built.status();
  hops_due_ = absl::Now() + (absl::Now() - start) * thresholds_.hops_rest_share +
              (built.ok() ? absl::ZeroDuration() : kHopsRetry);
  if (!built.ok()) return true;
  totals_.retired += stock_.DropIf([](const Resident& resident) { return resident.shown.pinned; });
  Admit(*std::move(built), SpareKind::kCopies, nullptr, {.shown = {.pinned = true}});
  return true;
}

// Counts the matches of one template's patterns that have a constant, and notes where the planner's
// estimate was far off.
bool Steward::Audit(Cancellation& cancellation) {
  if (!kinds_[static_cast<size_t>(SpareKind::kStatistics)]) return false;
  const std::vector<JoinTemplate*> hottest = workload_.Hottest(kMostTemplatesWeighed, Now());
  const auto due = std::ranges::find_if(hottest, [this](const JoinTemplate* entry) {
    return entry->seen >= std::max(2 * entry->audited, thresholds_.first_audit);
  });
  if (due == hottest.end()) return false;
  JoinTemplate& entry = **due;
  entry.audited = entry.seen;
  for (const SlotTriple& pattern : entry.example.patterns) {
    if (pattern[1].is_variable() || pattern[0].is_variable() == pattern[2].is_variable()) continue;
    const CountsDesign design = {pattern[1].constant, pattern[0].is_variable() ? 2U : 0U};
    if (std::ranges::count(entry.misled, design) > 0) continue;
    const absl::StatusOr<double> rows = BuilderFor(nullptr, kLeastPatience, cancellation)
                                            .CountRows(Renumbered({pattern}, {.all = true}));
    if (!rows.ok()) break;
    const double estimate = version_->statistics->Estimate(pattern).rows;
    const auto [low, high] = std::minmax(*rows, estimate);
    if (high < low * thresholds_.wrong_factor || high - low < thresholds_.wrong_rows) continue;
    entry.misled.push_back(design);
    entry.proposals.reset();
  }
  return true;
}

std::vector<Steward::Candidate> Steward::Candidates() {
  const double now = Now();
  std::map<std::string, Candidate> by_key;
  const auto add = [&](const Proposal& proposal, const Demand& demand,
                       const QueryRequest* request) {
    const bool by_labels = std::holds_alternative<JoinDesign>(proposal.design);
    std::string key;
    PutSized(by_labels ? demand.labels.value_or("") : "", key);
    key += KeyOf(proposal.design);
    Candidate& candidate =
        by_key.try_emplace(key, Candidate{proposal, key, {}, 0, &demand, request}).first->second;
    candidate.uses += demand.count.At(now);
    candidate.claim.gain += demand.count.At(now) * demand.seconds * proposal.share;
  };
  QueryView view = MakeView();
  for (JoinTemplate* entry : workload_.Hottest(kMostTemplatesWeighed, now)) {
    if (entry->demand.count.At(now) < thresholds_.uses_to_appraise) continue;
    if (!entry->proposals) entry->proposals = Appraise(*entry, *inventory_, kinds_, view);
    for (const Proposal& proposal : *entry->proposals) add(proposal, entry->demand, nullptr);
  }
  const auto shards = static_cast<double>(version_->layout->shard_count());
  for (const auto& [key, repeat] : workload_.repeats()) {
    if (!kinds_[static_cast<size_t>(SpareKind::kResults)]) break;
    if (repeat.demand.count.At(now) < thresholds_.uses_to_build) continue;
    add({SpareKind::kResults, ResultDesign{key}, kResultShare,
         static_cast<double>(repeat.cells) * kResultCellBytes / shards, repeat.demand.seconds},
        repeat.demand, &repeat.request);
  }
  std::vector<Candidate> candidates;
  candidates.reserve(by_key.size());
  for (auto& [key, candidate] : by_key) candidates.push_back(std::move(candidate));
  return candidates;
}

// True once it would have saved what it costs to build, on top of what earlier builds of it have.
// It also sets the claim's size.
bool Steward::IsRipe(Candidate& candidate) {
  const auto known = experience_.find(candidate.key);
  const Experience experience = known != experience_.end() ? known->second : Experience();
  candidate.claim.bytes = experience.bytes.value_or(AsBytes(candidate.proposal.bytes));
  if (experience.hopeless || stock_.Has(candidate.key) ||
      !IsCalm(PredicatesOf(candidate.proposal.design)))
    return false;
  if (tuning_.restless) return experience.spent.At(Now()) == 0;
  const double cost =
      experience.bytes ? experience.build_seconds : candidate.proposal.build_seconds;
  return candidate.uses >= thresholds_.uses_to_build &&
         candidate.claim.gain > kLeastBuildSeconds + cost + experience.spent.At(Now());
}

// The slaves ask for more when their best index does not fit. They choose and build it themselves.
bool Steward::WidenOwnShare(double to_beat) {
  const std::optional<Claim> wanted = outposts_.report().wanted;
  if (!wanted || wanted->worth() <= to_beat || !kinds_[static_cast<size_t>(SpareKind::kNeighbours)])
    return false;
  const std::optional<size_t> evicted = stock_.MakeRoom(*wanted, Budget(), Now());
  totals_.evicted += evicted.value_or(0);
  if (!evicted && stock_.own_share() == 0) return false;
  // They have all that is free while they build, since the size is a guess.
  const uint64_t free = Budget() - std::min(Budget(), stock_.Charge(Now()));
  stock_.SetOwnShare({outposts_.report().held.gain, stock_.own_share() + free});
  Publish();
  Tend(true);
  return outposts_.report().built > 0;
}

Steward::Experience& Steward::ExperienceOf(const std::string& key) {
  if (experience_.size() >= kMostExperiences && !experience_.contains(key)) experience_.clear();
  return experience_[key];
}

void Steward::Measure(const Candidate& candidate, Cancellation& cancellation) {
  const absl::Time start = absl::Now();
  const absl::StatusOr<double> rows =
      BuilderFor(candidate.demand->sight, PatienceFor(candidate.claim.gain), cancellation)
          .CountRows(std::get<JoinDesign>(candidate.proposal.design));
  Experience& experience = ExperienceOf(candidate.key);
  if (!rows.ok()) {
    experience.spent.Add(absl::ToDoubleSeconds(absl::Now() - start) + candidate.claim.gain, Now());
    return;
  }
  Proposal sized = candidate.proposal;
  SizeJoin(*rows, version_->layout->shard_count(), sized);
  experience.bytes = AsBytes(sized.bytes);
  experience.build_seconds = sized.build_seconds;
}

// False if it has to wait for room.
bool Steward::Build(const Candidate& candidate, Cancellation& cancellation) {
  totals_.evicted += stock_.MakeRoom(candidate.claim, Budget(), Now()).value_or(0);
  Publish();
  Tend(false);
  // The slaves may still hold what a query that is under way reads.
  const uint64_t taken =
      std::max(stock_.Charge(Now()), outposts_.report().used + stock_.BytesOnMaster());
  const uint64_t room = Budget() - std::min(Budget(), taken);
  if (room < candidate.claim.charge()) return false;
  const absl::Time start = absl::Now();
  const Demand& demand = *candidate.demand;
  const bool as_seen = candidate.proposal.kind != SpareKind::kStatistics;
  absl::StatusOr<Builder::Built> built =
      BuilderFor(as_seen ? demand.sight : nullptr, PatienceFor(candidate.claim.gain), cancellation)
          .Build({next_id_++, candidate.proposal.design, LabelsSeen(*version_, demand.sight.get()),
                  candidate.request, room});
  Experience& experience = ExperienceOf(candidate.key);
  experience.build_seconds = absl::ToDoubleSeconds(absl::Now() - start);
  experience.spent.Add(experience.build_seconds, Now());
  if (!built.ok()) {
    Log(LogLevel::kDebug, Cat("a structure is not built: ", built.status().message()));
    experience.hopeless = absl::IsInvalidArgument(built.status());
    experience.spent.Add(candidate.claim.gain, Now());
    if (absl::IsResourceExhausted(built.status())) experience.bytes = room + room / 2;
    return true;
  }
  experience.bytes = built->bytes;
  Resident resident = {.key = candidate.key,
                       .seconds_a_use = candidate.claim.gain / candidate.uses};
  resident.gain.Add(candidate.claim.gain, Now());
  Admit(*std::move(built), candidate.proposal.kind, candidate.request, std::move(resident));
  return true;
}

void Steward::Admit(Builder::Built built, SpareKind kind, const QueryRequest* request,
                    Resident resident) {
  QueryView view = MakeView();
  resident.structure = std::move(built.structure);
  resident.shown.id = resident.structure->id;
  resident.shown.kind = kind;
  resident.shown.description = Describe(resident.structure->design, request, view);
  resident.shown.bytes = built.bytes;
  if (resident.is_on_slaves()) outposts_.Keep(resident.structure);
  stock_.Add(std::move(resident));
  ++totals_.built;
  Publish();
}

}  // namespace atl
