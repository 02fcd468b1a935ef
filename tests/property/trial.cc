#include "tests/property/trial.h"

#include "common/base/status.h"
#include "tests/reference/reference.h"

namespace atl::test {
namespace {

// How many other sets of free choices the reference tries before it calls an answer wrong.
constexpr uint64_t kOtherSeeds = 200;

}  // namespace

absl::StatusOr<Trial> Trial::Start(const ClusterOptions& options, std::span<const Fact> facts) {
  ASSIGN_OR_RETURN(auto cluster, TestCluster::Start(options));
  Trial trial(std::move(cluster), options.master.union_default_graph);
  for (const Upload& upload : Uploads(facts)) RETURN_IF_ERROR(trial.Load(upload));
  return trial;
}

absl::Status Trial::Load(const Upload& upload) {
  const size_t before = store_.statements().size();
  RETURN_IF_ERROR(store_.Load(upload));
  const size_t after = store_.statements().size();
  ASSIGN_OR_RETURN(const LoadSummary summary, cluster_->Load(upload));
  if (summary.added == after - before && summary.triples == after) return absl::OkStatus();
  return absl::InternalError(Cat("the load added ", summary.added, " for a total of ",
                                 summary.triples, ", and not ", after - before, " for ", after));
}

Verdict Trial::Judge(const std::string& query, bool skip_if_empty) {
  const absl::StatusOr<Expectation> expected = Expect(query, 0);
  if (absl::IsResourceExhausted(expected.status())) return {Verdict::Kind::kTooLarge};
  if (!expected.ok()) return {Verdict::Kind::kInvalid, expected.status().ToString()};
  const bool empty = !expected->answer.boolean && expected->SlicedSize() == 0;
  if (empty && skip_if_empty) return {Verdict::Kind::kSkipped};

  const absl::StatusOr<Answer> actual = cluster_->Query({.text = Prologue() + query});
  if (!actual.ok()) return {Verdict::Kind::kDiffered, actual.status().ToString() + "\n"};
  std::string difference = Difference(*expected, *actual);
  if (difference.empty()) return {empty ? Verdict::Kind::kAgreedOnNothing : Verdict::Kind::kAgreed};

  for (uint64_t seed = 1; seed <= kOtherSeeds; ++seed) {
    const absl::StatusOr<Expectation> other = Expect(query, seed);
    if (!other.ok() || !Difference(*expected, other->Example()).empty() ||
        Difference(*other, *actual).empty()) {
      return {Verdict::Kind::kUndetermined};
    }
  }
  return {Verdict::Kind::kDiffered, std::move(difference)};
}

absl::StatusOr<Expectation> Trial::Expect(const std::string& query, uint64_t seed) const {
  return reference::Evaluate(store_, {.text = Prologue() + query},
                             {.union_default_graph = union_default_graph_,
                              .seed = seed,
                              .max_solutions = 3000,
                              .max_steps = 2'000'000});
}

}  // namespace atl::test
