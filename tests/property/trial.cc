#include "tests/property/trial.h"

#include <algorithm>
#include <array>
#include <optional>

#include "common/base/status.h"

namespace atl::test {
namespace {

// How many other sets of free choices the reference tries before it calls an answer wrong.
constexpr uint64_t kOtherSeeds = 200;

constexpr size_t kMostAskedAgain = 3;

// A random update may double the store, within these bounds.
constexpr size_t kRoomyStore = 150;
constexpr size_t kLargestStore = 2000;

std::string Counts(const UpdateSummary& summary) {
  return Cat("removed ", summary.removed, ", added ", summary.added, ", leaving ", summary.triples);
}

std::string Counts(const LoadSummary& summary) {
  return Cat("read ", summary.statements, ", ",
             Counts(UpdateSummary{summary.added, summary.removed, summary.triples}));
}

template <typename Summary>
std::string Outcome(const absl::StatusOr<Summary>& summary) {
  return summary.ok() ? Counts(*summary) : absl::StatusCodeToString(summary.status().code());
}

template <typename Summary>
Verdict CompareOutcomes(const absl::StatusOr<Summary>& expected,
                        const absl::StatusOr<Summary>& actual) {
  if (Outcome(expected) != Outcome(actual)) {
    return {Verdict::Kind::kDiffered, Cat("expected: ", Outcome(expected), "\ngot: ",
                                          Outcome(actual), " ", actual.status().message(), "\n")};
  }
  if (!expected.ok()) return {Verdict::Kind::kAgreedOnFailure};
  const bool changed = expected->added + expected->removed > 0;
  return {changed ? Verdict::Kind::kAgreed : Verdict::Kind::kAgreedOnNothing};
}

// A quarter of the queries get a forced shape. It follows from the text, so that a case repeats.
JoinTree JoinTreeFor(const std::string& query) {
  constexpr std::array kForced = {JoinTree::kLeftLinear, JoinTree::kRightLinear, JoinTree::kBushy};
  const size_t choice = query.size() % (4 * kForced.size());
  return choice < kForced.size() ? kForced[choice] : JoinTree::kCheapest;
}

Verdict Failure(const absl::Status& status) {
  return {Verdict::Kind::kDiffered, status.ToString() + "\n"};
}

absl::Status RequireSuccess(const Verdict& verdict) {
  const bool agreed =
      verdict.kind == Verdict::Kind::kAgreed || verdict.kind == Verdict::Kind::kAgreedOnNothing;
  return agreed ? absl::OkStatus()
                : absl::InternalError(Cat("a write went wrong: ", verdict.detail));
}

}  // namespace

absl::StatusOr<Trial> Trial::Start(const ClusterOptions& options, std::span<const Fact> facts) {
  ASSIGN_OR_RETURN(auto cluster, TestCluster::Start(options));
  Trial trial(std::move(cluster), options);
  for (const Delivery& delivery : Deliveries(facts)) RETURN_IF_ERROR(trial.Deliver(delivery));
  return trial;
}

absl::Status Trial::Deliver(const Delivery& delivery) {
  if (!delivery.upload.documents.empty()) {
    RETURN_IF_ERROR(RequireSuccess(Load(delivery.upload, options_.cover)));
  }
  if (delivery.update.empty()) return absl::OkStatus();
  const UpdateRequest request{{.text = Prologue() + delivery.update}};
  return RequireSuccess(
      CompareOutcomes(reference::Update(store_, request), cluster_->Update(request)));
}

Verdict Trial::Load(const Upload& upload, CoverKind cover) {
  const auto chosen = store_.statements().empty() ? std::optional(cover) : std::nullopt;
  return AndDump(
      CompareOutcomes(store_.Load(upload), LoadInto(cluster_->service(), upload, chosen)));
}

Verdict Trial::Update(const std::string& update) {
  const UpdateRequest request{{.text = Prologue() + update}};
  const reference::Store before = store_;
  const absl::StatusOr<UpdateSummary> expected =
      reference::Update(store_, request, ReferenceOptions(0));
  if (absl::IsInvalidArgument(expected.status()))
    return {Verdict::Kind::kInvalid, expected.status().ToString()};
  const size_t size = store_.statements().size();
  if (absl::IsResourceExhausted(expected.status()) ||
      size > std::clamp(2 * before.statements().size(), kRoomyStore, kLargestStore)) {
    store_ = before;
    return {Verdict::Kind::kTooLarge};
  }
  Verdict verdict = AndDump(CompareOutcomes(expected, cluster_->Update(request)));
  if (verdict.kind != Verdict::Kind::kDiffered) return verdict;
  if (!DependsOnChoices(request, before, Outcome(expected))) return verdict;

  absl::StatusOr<Answer> actual = cluster_->Dump();
  if (!actual.ok()) return Failure(actual.status());
  store_ = {};
  store_.Add(actual->rows);
  return {Verdict::Kind::kUndetermined};
}

bool Trial::DependsOnChoices(const UpdateRequest& request, const reference::Store& before,
                             const std::string& outcome) const {
  const Expectation contents{.answer = store_.Dump({})};
  for (uint64_t seed = 1; seed <= kOtherSeeds; ++seed) {
    reference::Store other = before;
    if (Outcome(reference::Update(other, request, ReferenceOptions(seed))) != outcome ||
        !Difference(contents, other.Dump({})).empty()) {
      return true;
    }
  }
  return false;
}

Verdict Trial::Dump(const GraphSet& graphs) {
  const absl::StatusOr<Answer> actual = cluster_->Dump(graphs);
  if (!actual.ok()) return Failure(actual.status());
  std::string difference = Difference({.answer = store_.Dump(graphs)}, *actual);
  if (!difference.empty()) return {Verdict::Kind::kDiffered, Cat("in the dump: ", difference)};
  return {actual->rows.empty() ? Verdict::Kind::kAgreedOnNothing : Verdict::Kind::kAgreed};
}

Verdict Trial::AndDump(Verdict verdict) {
  if (verdict.kind == Verdict::Kind::kDiffered) return verdict;
  for (const std::string& query : optimised_) {
    Verdict again = Ask(query, false);
    if (again.kind == Verdict::Kind::kDiffered)
      return {again.kind, Cat("asked again: ", query, "\n", again.detail)};
  }
  const Verdict contents = Dump({});
  return contents.kind == Verdict::Kind::kDiffered ? contents : verdict;
}

Verdict Trial::Restart(bool slaves_first) {
  const absl::Status status = cluster_->Restart(slaves_first);
  return status.ok() ? Dump({}) : Failure(status);
}

Verdict Trial::Repartition(CoverKind cover, size_t slaves, size_t replicas) {
  const absl::Status status = cluster_->Repartition(cover, slaves, replicas);
  return status.ok() ? Dump({}) : Failure(status);
}

Verdict Trial::Judge(const std::string& query, bool skip_if_empty) {
  Verdict first = Ask(query, skip_if_empty);
  if (!options_.master.tuning.restless || !RequireSuccess(first).ok()) return first;
  const absl::StatusOr<SpareStatus> spare = cluster_->AwaitOptimiser();
  if (!spare.ok()) return Failure(spare.status());
  if (spare->used_bytes > spare->budget_bytes)
    return Failure(absl::InternalError("the spare space is over its budget"));
  if (optimised_.size() == kMostAskedAgain) optimised_.pop_front();
  return Ask(optimised_.emplace_back(query), false);
}

Verdict Trial::Ask(const std::string& query, bool skip_if_empty) {
  const absl::StatusOr<Expectation> expected = Expect(query, 0);
  if (absl::IsResourceExhausted(expected.status())) return {Verdict::Kind::kTooLarge};
  if (!expected.ok()) return {Verdict::Kind::kInvalid, expected.status().ToString()};
  const bool empty = !expected->answer.boolean && expected->SlicedSize() == 0;
  if (empty && skip_if_empty) return {Verdict::Kind::kSkipped};

  const absl::StatusOr<Answer> actual = cluster_->Query({.text = Prologue() + query,
                                                         .join_tree = JoinTreeFor(query),
                                                         .access = viewer_.access,
                                                         .reasoning = viewer_.reasoning,
                                                         .max_age = viewer_.max_age});
  if (!actual.ok()) return Failure(actual.status());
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
  return reference::Evaluate(
      store_, QueryRequest{.text = Prologue() + query, .reasoning = viewer_.reasoning},
      ReferenceOptions(seed));
}

reference::Options Trial::ReferenceOptions(uint64_t seed) const {
  return {.union_default_graph = options_.master.union_default_graph,
          .seed = seed,
          .max_solutions = 3000,
          .max_steps = 2'000'000};
}

}  // namespace atl::test
