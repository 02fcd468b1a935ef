#include "cli/compare/trial.h"

#include <algorithm>
#include <functional>

#include "absl/cleanup/cleanup.h"
#include "absl/time/clock.h"
#include "cli/input/file_loader.h"
#include "cli/node/nodes.h"
#include "cli/terminal/progress.h"
#include "common/base/bytes.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

// A quick query is run more often than was asked, until this much time has passed.
constexpr absl::Duration kLeastTimed = absl::Milliseconds(50);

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

// Runs `call` with a cancellation of its own. A timeout fires that, and must not end the command.
template <typename Call>
auto Interruptibly(Interrupts& interrupts, Call call) {
  Cancellation own;
  interrupts.cancellation().SetListener([&own](const absl::Status& reason) { own.Cancel(reason); });
  const absl::Cleanup unlink = [&] { interrupts.cancellation().SetListener(nullptr); };
  return call(own);
}

void TakeProfile(const QueryProfile& profile, QueryMeasure& measure) {
  const size_t slaves = profile.nodes.size() - 1;
  std::vector<uint64_t> sent(slaves);
  std::vector<uint64_t> received(slaves);
  for (const Traffic& traffic : profile.traffic) {
    if (traffic.from == slaves || traffic.to == slaves) continue;
    measure.traffic_rows += traffic.rows;
    measure.traffic_bytes += traffic.bytes;
    sent[traffic.from] += traffic.bytes;
    received[traffic.to] += traffic.bytes;
  }
  measure.busiest_link_bytes = std::max(std::ranges::max(sent), std::ranges::max(received));
  for (size_t slave = 0; slave < slaves; ++slave) measure.work_ms += profile.nodes[slave].work_ms;
  measure.imbalance = profile.imbalance;
}

// The first run warms the caches and gives the answer, and the second gives the profile.
absl::StatusOr<QueryMeasure> Measure(Service& store, const QueryRequest& request, size_t runs,
                                     Cancellation& cancellation) {
  QueryMeasure measure;
  DigestedResult digested(measure);
  RETURN_IF_ERROR(store.Query(request, cancellation, digested));
  ASSIGN_OR_RETURN(const QueryProfile profile,
                   store.Explain(request, Insight::kProfile, cancellation));
  TakeProfile(profile, measure);
  std::vector<absl::Duration> times;
  for (const absl::Time end = absl::Now() + kLeastTimed;
       times.size() < runs || absl::Now() < end;) {
    RETURN_IF_ERROR(cancellation.status());
    DroppedResult dropped;
    const absl::Time start = absl::Now();
    RETURN_IF_ERROR(store.Query(request, cancellation, dropped));
    times.push_back(absl::Now() - start);
  }
  std::ranges::sort(times);
  measure.ms =
      absl::ToDoubleMilliseconds((times[times.size() / 2] + times[(times.size() - 1) / 2]) / 2);
  return measure;
}

// Finds a syntax error before the data is loaded.
absl::Status CheckQueries(Service& store, std::span<const NamedQuery> queries) {
  for (const auto& [name, request] : queries) {
    Cancellation never;
    RETURN_IF_ERROR(At(name, store.Explain(request, Insight::kPlan, never).status()));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Trial> RunTrial(const TrialSetup& setup, std::span<const NamedQuery> queries,
                               CoverKind cover, size_t slaves, Interrupts& interrupts) {
  MasterOptions options = setup.store;
  ASSIGN_OR_RETURN(options.directory, MakeScratchFolder());
  interrupts.RemoveOnForcedExit(options.directory);
  const absl::Cleanup remove = [&] {
    std::error_code ignored;
    std::filesystem::remove_all(options.directory, ignored);
  };
  ASSIGN_OR_RETURN(const std::unique_ptr<Service> store, StartEmbedded(options, slaves));
  RETURN_IF_ERROR(CheckQueries(*store, queries));

  Trial trial = {.cover = cover, .slaves = slaves};
  const absl::Time start = absl::Now();
  ASSIGN_OR_RETURN(trial.load,
                   LoadFiles(setup.data, setup.files, {.cover = cover}, *store, interrupts));
  trial.load_seconds = absl::ToDoubleSeconds(absl::Now() - start);

  const StatusLine waiting = ShowWaiting("Querying");
  for (const NamedQuery& query : queries) {
    absl::StatusOr<QueryMeasure> measure = Interruptibly(interrupts, [&](Cancellation& own) {
      return Measure(*store, query.request, setup.runs, own);
    });
    RETURN_IF_ERROR(interrupts.Check());
    if (absl::IsDeadlineExceeded(measure.status()))
      measure =
          QueryMeasure{.timed_out = true, .ms = absl::ToDoubleMilliseconds(options.query_timeout)};
    RETURN_IF_ERROR(At(query.name, measure.status()));
    trial.queries.push_back(*measure);
  }
  return trial;
}

}  // namespace atl::cli
