#pragma once

#include <map>
#include <random>

#include "master/optimiser/builder.h"
#include "master/optimiser/outposts.h"
#include "master/optimiser/stock.h"
#include "master/optimiser/thresholds.h"
#include "master/optimiser/workload.h"

namespace atl {

// The optimiser's decisions, a round at a time. Not thread-safe.
class Steward {
 public:
  Steward(Catalog& catalog, Cluster& cluster, Coordinator& coordinator, Workspace& workspace,
          const Tuning& tuning)
      : catalog_(catalog),
        cluster_(cluster),
        coordinator_(coordinator),
        workspace_(workspace),
        tuning_(tuning) {}

  // steward.cc

  // Hears of the latest queries, and drops what writes have outdated or the budget cannot hold.
  void Review(uint64_t budget_bytes, SpareKinds kinds);

  // After a Review: takes one step towards the best structure that is missing. False if there is
  // none.
  bool Improve(Cancellation& cancellation);

  // Lets go of the version, so that the slaves can.
  void Rest() { version_.reset(); }

  SpareStatus Status();
  std::map<TermId, double> LinkCosts() const { return workload_.LinkCosts(Now()); }

  // Nothing is to be done until the settings or the hops change.
  bool is_off() const { return budget_bytes_ == 0 && hops_ == 0 && outposts_.are_bare(); }

  // Whether the hops of this layout are built, or else why not. Nothing while it has yet to try.
  std::optional<absl::Status> HopsOutcome(uint64_t generation) const;

 private:
  // A design that some queries would gain by.
  struct Candidate {
    Proposal proposal;
    std::string key;
    Claim claim;
    double uses = 0;  // Faded.
    const Demand* demand = nullptr;
    const QueryRequest* request = nullptr;
  };

  // What it has learnt by trying to build a design.
  struct Experience {
    Fading spent;
    std::optional<uint64_t> bytes;
    double build_seconds = 0;
    bool hopeless = false;
  };

  // steward.cc
  double Now() const { return FadingTime(tuning_.fading_milliseconds); }
  uint64_t Budget() const;
  void Digest();
  void EvictAtRandom();
  void Retire();
  void Publish();
  void Tend(bool may_build);
  bool IsCalm(std::span<const TermId> predicates) const;
  QueryView MakeView() const { return {version_, catalog_.dictionary(), workspace_.budget}; }
  Builder BuilderFor(std::shared_ptr<const Sight> sight, absl::Duration timeout,
                     Cancellation& cancellation);

  // choices.cc
  bool BuildHops(Cancellation& cancellation);
  bool Audit(Cancellation& cancellation);
  std::vector<Candidate> Candidates();
  bool IsRipe(Candidate& candidate);
  bool WidenOwnShare(double to_beat);
  void Measure(const Candidate& candidate, Cancellation& cancellation);
  bool Build(const Candidate& candidate, Cancellation& cancellation);
  void Admit(Builder::Built built, SpareKind kind, const QueryRequest* request, Resident resident);
  Experience& ExperienceOf(const std::string& key);

  Catalog& catalog_;
  Cluster& cluster_;
  Coordinator& coordinator_;
  Workspace& workspace_;
  const Tuning& tuning_;
  const Thresholds thresholds_ = Thresholds::For(tuning_);

  uint64_t budget_bytes_ = 0;
  SpareKinds kinds_;
  size_t hops_ = 0;
  std::shared_ptr<const StoreVersion> version_;

  Workload workload_;
  std::map<std::string, Experience> experience_;
  Stock stock_;
  Outposts outposts_;
  std::shared_ptr<const Inventory> inventory_;
  uint64_t stocked_changes_ = 0;
  uint64_t last_serial_ = 0;
  uint64_t next_id_ = 1;
  SpareStatus totals_;
  Tick last_upheaval_ = 0;

  // The latest tick as of two moments, of which the first is a quiet time ago or more.
  std::array<Tick, 2> past_ticks_{};
  absl::Time sampled_;

  std::optional<absl::Status> hops_outcome_;
  absl::Time hops_due_;
  std::minstd_rand random_;  // NOLINT(cert-msc32-c,cert-msc51-cpp)
};

}  // namespace atl
