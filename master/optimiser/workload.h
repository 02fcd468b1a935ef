#pragma once

#include <bitset>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/spare/ranking.h"
#include "master/query/spare_desk.h"

namespace atl {

// Something to build, and what it would do for one kind of query.
struct Proposal {
  SpareKind kind = SpareKind::kCopies;
  Design design;
  double share = 0;  // Of the query's time, that it would save.
  double bytes = 0;  // On each shard. These two are estimates.
  double build_seconds = 0;
};

// How often some queries come, and what each costs.
struct Demand {
  void Add(const Observation& observation, double spent, double now);

  Fading count;
  double seconds = 0;  // A moving mean.

  // Of the latest. Without labels, no join or result could serve it.
  std::shared_ptr<const Sight> sight;
  std::optional<std::string> labels;
};

// The basic graph patterns that differ only in their subjects' and objects' constants, the names of
// their variables and their order.
struct JoinTemplate {
  Demand demand;
  JoinDesign example;      // The latest.
  std::bitset<64> varied;  // For each slot, three to a pattern: it has had several constants.
  uint64_t seen = 0;

  // The optimiser's notes.
  uint64_t audited = 0;              // `seen`, when its estimates were last checked.
  std::vector<CountsDesign> misled;  // Where they were far off.
  std::optional<std::vector<Proposal>> proposals;
};

struct Repeat {
  Demand demand;
  QueryRequest request;
  uint64_t cells = 0;
};

// A bounded record of what queries ask for, which fades with time.
class Workload {
 public:
  void Add(const Observation& observation, double now);

  // Those that cost most come first.
  std::vector<JoinTemplate*> Hottest(size_t count, double now);
  const std::map<std::string, Repeat>& repeats() const { return repeats_; }

  // For each predicate, the faded time of the queries that follow it from one subject to another.
  std::map<TermId, double> LinkCosts(double now) const;

  void ForgetProposals();

 private:
  void Add(JoinDesign join, const Observation& observation, double seconds, double now);

  std::map<std::string, JoinTemplate> templates_;
  std::map<std::string, Repeat> repeats_;
};

// Equal for equal designs.
std::string KeyOf(const Design& design);

}  // namespace atl
