#include "tests/property/shrink.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "tests/property/trial.h"

namespace atl::test {
namespace {

using Tokens = std::vector<std::string>;

// Each attempt on the scenario starts a cluster.
constexpr size_t kMostClusters = 150;

// The most tokens before a bracket that go with it, as in "GRAPH ?g {".
constexpr size_t kLongestLead = 2;

template <typename T>
std::vector<T> Cut(std::vector<T> items, size_t begin, size_t end) {
  items.erase(items.begin() + static_cast<std::ptrdiff_t>(begin),
              items.begin() + static_cast<std::ptrdiff_t>(std::min(end, items.size())));
  return items;
}

int DepthChange(const std::string& token) {
  if (token == "{" || token == "(" || token == "[") return 1;
  return token == "}" || token == ")" || token == "]" ? -1 : 0;
}

// The queries that lack a balanced run of tokens that starts at `begin`, the longest run first, or
// a pair of brackets that opens there. Most of them do not parse.
std::vector<Tokens> CutsAt(const Tokens& tokens, size_t begin) {
  std::vector<Tokens> cuts;
  int depth = 0;
  for (size_t i = begin; i < tokens.size() && depth >= 0; ++i) {
    depth += DepthChange(tokens[i]);
    if (depth != 0) continue;
    if (cuts.empty() && i > begin) {
      for (size_t lead = 0; lead <= std::min(begin, kLongestLead); ++lead) {
        cuts.push_back(Cut(Cut(tokens, i, i + 1), begin - lead, begin + 1));
      }
    }
    cuts.push_back(Cut(tokens, begin, i + 1));
  }
  std::ranges::reverse(cuts);
  return cuts;
}

using Simplification = void (*)(ClusterOptions&);
constexpr std::array<Simplification, 6> kSimplifications = {
    [](ClusterOptions& options) { options.transport = Transport::kEmbedded; },
    [](ClusterOptions& options) { options.master.replicas = 1; },
    [](ClusterOptions& options) { options.master.replicas = options.slaves = 1; },
    [](ClusterOptions& options) { options.cover = CoverKind::kHash; },
    [](ClusterOptions& options) { options.master.tuning = {}; },
    [](ClusterOptions& options) { options.master.union_default_graph = false; }};

// Offers `keep` the items without each run of them, from the longest runs down. If it takes them,
// it must put them in the place of `items`.
template <typename T, typename Keeper>
void TryCuts(const std::vector<T>& items, const Keeper& keep) {
  for (size_t run = items.size(); run > 0; run = std::min(run / 2, items.size())) {
    for (size_t begin = 0; begin < items.size();) {
      if (!keep(Cut(items, begin, begin + run))) begin += run;
    }
  }
}

class Shrinker {
 public:
  explicit Shrinker(Counterexample failure) : best_(std::move(failure)) {}

  Counterexample Run() && {
    if (!Try(best_.scenario)) return std::move(best_);
    ShrinkQuery();
    ShrinkFacts();
    ShrinkOptions();
    ShrinkQuery();
    ShrinkFacts();
    return std::move(best_);
  }

 private:
  bool Differs(Trial& trial, const std::string& query) {
    Verdict verdict = trial.Judge(query);
    if (verdict.kind != Verdict::Kind::kDiffered) return false;
    best_.query = query;
    best_.difference = std::move(verdict.detail);
    return true;
  }

  bool Try(Scenario scenario) {
    if (++clusters_ > kMostClusters) return false;
    absl::StatusOr<Trial> trial = Trial::Start(scenario.options, scenario.facts);
    if (!trial.ok() || !Differs(*trial, best_.query)) return false;
    best_.scenario = std::move(scenario);
    return true;
  }

  void ShrinkQuery() {
    absl::StatusOr<Trial> trial = Trial::Start(best_.scenario.options, best_.scenario.facts);
    if (!trial.ok()) return;
    const auto differs = [&](const Tokens& cut) {
      return Differs(*trial, absl::StrJoin(cut, " "));
    };
    for (size_t length = 0; length != best_.query.size();) {
      length = best_.query.size();
      Tokens tokens = absl::StrSplit(best_.query, ' ');
      for (size_t begin = 0; begin < tokens.size();) {
        const std::vector<Tokens> cuts = CutsAt(tokens, begin);
        if (const auto kept = std::ranges::find_if(cuts, differs); kept != cuts.end()) {
          tokens = *kept;
        } else {
          ++begin;
        }
      }
    }
  }

  void ShrinkFacts() {
    TryCuts(best_.scenario.facts, [&](std::vector<Fact> facts) {
      return Try({best_.scenario.options, std::move(facts)});
    });
  }

  void ShrinkOptions() {
    for (const Simplification simplify : kSimplifications) {
      Scenario simpler = best_.scenario;
      simplify(simpler.options);
      Try(std::move(simpler));
    }
  }

  Counterexample best_;
  size_t clusters_ = 0;
};

}  // namespace

Counterexample Shrink(Counterexample failure) { return Shrinker(std::move(failure)).Run(); }

std::string ToString(const Counterexample& failure) {
  std::string data;
  for (const Delivery& delivery : Deliveries(failure.scenario.facts)) data += ToString(delivery);
  return Cat("cluster: ", ToString(failure.scenario.options), "\ndata:\n", data, "query:\n",
             failure.query, "\ndifference:\n", failure.difference);
}

History Shrink(History failure) {
  size_t clusters = 0;
  const auto keep = [&](History shorter) {
    if (++clusters > kMostClusters || !Differs(shorter)) return false;
    failure = std::move(shorter);
    return true;
  };
  TryCuts(failure.steps, [&](std::vector<Step> steps) {
    return keep({failure.options, std::move(steps)});
  });
  for (size_t i = 0; i < failure.steps.size(); ++i) {
    for (size_t j = failure.steps[i].operations.size(); j-- > 0;) {
      History shorter = failure;
      shorter.steps[i].operations = Cut(failure.steps[i].operations, j, j + 1);
      keep(std::move(shorter));
    }
  }
  for (const Simplification simplify : kSimplifications) {
    History simpler = failure;
    simplify(simpler.options);
    keep(std::move(simpler));
  }
  return failure;
}

}  // namespace atl::test
