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
    const std::vector<Fact>& facts = best_.scenario.facts;
    for (size_t run = facts.size(); run > 0; run = std::min(run / 2, facts.size())) {
      for (size_t begin = 0; begin < facts.size();) {
        if (!Try({best_.scenario.options, Cut(facts, begin, begin + run)})) begin += run;
      }
    }
  }

  void ShrinkOptions() {
    using Simplification = void (*)(ClusterOptions&);
    constexpr std::array<Simplification, 5> kSimplifications = {
        [](ClusterOptions& options) { options.transport = Transport::kEmbedded; },
        [](ClusterOptions& options) { options.slaves = 1; },
        [](ClusterOptions& options) { options.cover = CoverKind::kHash; },
        [](ClusterOptions& options) { options.master.tuning = {}; },
        [](ClusterOptions& options) { options.master.union_default_graph = false; }};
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
  return Cat("cluster: ", ToString(failure.scenario.options), "\ndata:\n",
             ToString(failure.scenario.facts), "query:\n", failure.query, "\ndifference:\n",
             failure.difference);
}

}  // namespace atl::test
