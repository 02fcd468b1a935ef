#include "cli/compare/trial.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>

#include "absl/cleanup/cleanup.h"
#include "absl/time/clock.h"
#include "cli/input/file_loader.h"
#include "cli/node/nodes.h"
#include "cli/terminal/output.h"
#include "cli/terminal/progress.h"
#include "common/base/bytes.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

// In each pass, a query is repeated until this much time has passed.
constexpr absl::Duration kLeastTimed = absl::Milliseconds(20);

// A query that takes longer is profiled only once.
constexpr double kSteadyMs = 200;

class DroppedResult : public ResultSink {
 public:
  absl::Status Begin(const ResultHeader& /*header*/) override { return absl::OkStatus(); }
  absl::Status Rows(const ResultRows& /*rows*/) override { return absl::OkStatus(); }
  absl::Status Boolean(bool /*value*/) override { return absl::OkStatus(); }
  absl::Status End() override { return absl::OkStatus(); }
};

class DigestedResult final : public DroppedResult {
 public:
  explicit DigestedResult(QueryMeasure& measure) : measure_(measure) {}

  absl::Status Rows(const ResultRows& rows) override {
    for (size_t row = 0; row < rows.size; ++row) {
      uint64_t hash = 1;
      for (const auto& column : rows.columns) hash = Fold(hash, column[row]);
      const uint64_t repeats = rows.repeats.empty() ? 1 : rows.repeats[row];
      measure_.rows += repeats;
      measure_.digest += hash * repeats;
    }
    return absl::OkStatus();
  }

  absl::Status Boolean(bool value) override {
    measure_.rows = 1;
    measure_.digest = value ? 1 : 0;
    return absl::OkStatus();
  }

 private:
  static uint64_t Fold(uint64_t hash, const TermView& term) {
    hash = Mix(hash + static_cast<uint64_t>(term.kind) + 1);
    if (term.kind == TermKind::kBlank) return hash;
    for (const std::string_view text : {term.value, term.datatype, term.language})
      hash = Mix(hash + std::hash<std::string_view>()(text));
    return hash;
  }

  QueryMeasure& measure_;
};

// Of a query's profiles, the one with the least work was disturbed least.
absl::Status Profile(Service& store, const QueryRequest& request, Cancellation& cancellation,
                     QueryMeasure& measure) {
  ASSIGN_OR_RETURN(const QueryProfile profile,
                   store.Explain(request, Insight::kProfile, cancellation));
  const size_t slaves = profile.nodes.size() - 1;
  double work_ms = 0;
  for (size_t slave = 0; slave < slaves; ++slave) work_ms += profile.nodes[slave].work_ms;
  if (work_ms >= measure.work_ms) return absl::OkStatus();
  measure.work_ms = work_ms;
  measure.imbalance = profile.imbalance;
  measure.traffic_rows = 0;
  std::vector<uint64_t> sent(slaves);
  std::vector<uint64_t> received(slaves);
  for (const Traffic& traffic : profile.traffic) {
    if (traffic.from == slaves || traffic.to == slaves) continue;
    measure.traffic_rows += traffic.rows;
    sent[traffic.from] += traffic.bytes;
    received[traffic.to] += traffic.bytes;
  }
  measure.traffic_bytes = std::reduce(sent.begin(), sent.end());
  measure.busiest_link_bytes = std::max(std::ranges::max(sent), std::ranges::max(received));
  return absl::OkStatus();
}

// The first run gives the answer, and warms the caches.
absl::Status Examine(Service& store, const QueryRequest& request, Cancellation& cancellation,
                     QueryMeasure& measure) {
  DigestedResult digested(measure);
  RETURN_IF_ERROR(store.Query(request, cancellation, digested));
  measure.ms = measure.work_ms = std::numeric_limits<double>::infinity();
  return Profile(store, request, cancellation, measure);
}

absl::Status Time(Service& store, const QueryRequest& request, Cancellation& cancellation,
                  QueryMeasure& measure) {
  std::vector<absl::Duration> times;
  const absl::Time end = absl::Now() + kLeastTimed;
  do {
    DroppedResult dropped;
    const absl::Time start = absl::Now();
    RETURN_IF_ERROR(store.Query(request, cancellation, dropped));
    times.push_back(absl::Now() - start);
  } while (absl::Now() < end);
  std::ranges::sort(times);
  measure.ms = std::min(measure.ms, absl::ToDoubleMilliseconds(times[times.size() / 2]));
  return measure.ms < kSteadyMs ? Profile(store, request, cancellation, measure) : absl::OkStatus();
}

// The stores of one number of slaves, in a folder that outlives this.
class Contest {
 public:
  Contest(const TrialSetup& setup, std::span<const NamedQuery> queries, Interrupts& interrupts)
      : setup_(setup), queries_(queries), interrupts_(interrupts) {}

  absl::Status Enter(Trial trial, const std::filesystem::path& folder) {
    MasterOptions options = setup_.store;
    options.directory = folder / CoverName(trial.cover);
    options.memory_bytes /= setup_.covers.size();
    ASSIGN_OR_RETURN(std::unique_ptr<Service> store, StartEmbedded(options, trial.slaves));
    RETURN_IF_ERROR(CheckSyntax(*store));
    Say(Cat("Loading: ", trial.Name()));
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(trial.load, LoadFiles(setup_.data, setup_.files, {.cover = trial.cover},
                                           *store, interrupts_));
    trial.load_seconds = absl::ToDoubleSeconds(absl::Now() - start);
    trial.queries.resize(queries_.size());
    stores_.push_back(std::move(store));
    trials_.push_back(std::move(trial));
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<Trial>> Run() {
    const StatusLine waiting = ShowWaiting("Querying");
    for (size_t pass = 0; pass <= setup_.passes; ++pass) {
      for (size_t query = 0; query < queries_.size(); ++query) {
        for (size_t store = 0; store < stores_.size(); ++store)
          RETURN_IF_ERROR(
              TakeTurn(pass, queries_[query], *stores_[store], trials_[store].queries[query]));
      }
    }
    return std::move(trials_);
  }

 private:
  // Before the data is loaded, which may take long.
  absl::Status CheckSyntax(Service& store) const {
    for (const auto& [name, request] : queries_) {
      Cancellation never;
      RETURN_IF_ERROR(At(name, store.Explain(request, Insight::kPlan, never).status()));
    }
    return absl::OkStatus();
  }

  // The query has a cancellation of its own, since a timeout fires it and must not end the command.
  absl::Status TakeTurn(size_t pass, const NamedQuery& query, Service& store,
                        QueryMeasure& measure) {
    if (measure.timed_out) return absl::OkStatus();
    Cancellation own;
    interrupts_.cancellation().SetListener(
        [&own](const absl::Status& reason) { own.Cancel(reason); });
    const absl::Status status = (pass == 0 ? Examine : Time)(store, query.request, own, measure);
    interrupts_.cancellation().SetListener(nullptr);
    RETURN_IF_ERROR(interrupts_.Check());
    if (!absl::IsDeadlineExceeded(status)) return At(query.name, status);
    measure = {.timed_out = true, .ms = absl::ToDoubleMilliseconds(setup_.store.query_timeout)};
    return absl::OkStatus();
  }

  const TrialSetup& setup_;
  const std::span<const NamedQuery> queries_;
  Interrupts& interrupts_;
  std::vector<std::unique_ptr<Service>> stores_;
  std::vector<Trial> trials_;  // For each store.
};

}  // namespace

absl::StatusOr<std::vector<Trial>> RunTrials(const TrialSetup& setup,
                                             std::span<const NamedQuery> queries, size_t slaves,
                                             Interrupts& interrupts) {
  ASSIGN_OR_RETURN(const std::filesystem::path folder, MakeScratchFolder());
  interrupts.RemoveOnForcedExit(folder);
  const absl::Cleanup remove = [&] {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  };
  Contest contest(setup, queries, interrupts);
  for (const CoverKind cover : setup.covers)
    RETURN_IF_ERROR(contest.Enter({cover, slaves}, folder));
  return contest.Run();
}

}  // namespace atl::cli
