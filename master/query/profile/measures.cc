#include "master/query/profile/measures.h"

#include "common/base/gini.h"
#include "common/exec/run/sink.h"

namespace atl {
namespace {

double Milliseconds(std::chrono::nanoseconds time) {
  return std::chrono::duration<double, std::milli>(time).count();
}

void AddShares(const QueryCounters& part, size_t node, QueryProfile& profile) {
  const auto slaves = static_cast<double>(profile.nodes.size() - 1);
  NodeProfile& totals = profile.nodes[node];
  for (size_t id = 0; id < part.operators.size(); ++id) {
    const OperatorCounters& counted = part.operators[id];
    if (!counted.ran()) continue;
    OperatorProfile& described = profile.operators[id];
    const bool spread = described.site == kEverySlave && node + 1 < profile.nodes.size();
    const double share = spread ? 1 / slaves : static_cast<double>(described.site == totals.name);
    described.shares.push_back({node, described.estimated_rows * share, counted.rows,
                                counted.batches, Milliseconds(counted.work),
                                Milliseconds(counted.idle), Milliseconds(counted.start),
                                Milliseconds(counted.end)});
    totals.work_ms += Milliseconds(counted.work);
    totals.idle_ms += Milliseconds(counted.idle);
  }
}

void AddTraffic(std::span<const QueryCounters> parts, size_t from, QueryProfile& profile) {
  for (size_t to = 0; to < parts[from].peers.size(); ++to) {
    const PeerCounters& sent = parts[from].peers[to];
    const uint64_t received = parts[to].peers.empty() ? 0 : parts[to].peers[from].received_rows;
    if (sent.sent_rows == 0 && received == 0) continue;
    profile.traffic.push_back(
        {from, to, sent.sent_batches, sent.sent_rows, sent.sent_bytes, received});
  }
}

}  // namespace

absl::Status ResultTimer::Rows(const ResultRows& rows) {
  if (rows.size > 0 && !profile_.first_result_ms) profile_.first_result_ms = Elapsed();
  if (rows.repeats.empty()) profile_.rows = AddWeights(profile_.rows, rows.size);
  for (const uint64_t repeats : rows.repeats) profile_.rows = AddWeights(profile_.rows, repeats);
  return profile_.rows == kCountless ? TooManySolutions() : absl::OkStatus();
}

absl::Status ResultTimer::End() {
  profile_.last_result_ms = Elapsed();
  return absl::OkStatus();
}

double ResultTimer::Elapsed() const {
  return profile_.planning_ms + absl::ToDoubleMilliseconds(absl::Now() - start_);
}

absl::Status AddMeasures(std::span<const QueryCounters> parts, QueryProfile& profile) {
  for (const QueryCounters& part : parts) {
    const bool unused = part.operators.empty() && part.peers.empty();
    if (!unused &&
        (part.operators.size() != profile.operators.size() || part.peers.size() != parts.size())) {
      return absl::InternalError("a slave's counters are for another plan");
    }
  }
  std::vector<double> slaves_work;
  for (size_t node = 0; node < parts.size(); ++node) {
    AddShares(parts[node], node, profile);
    AddTraffic(parts, node, profile);
    if (node + 1 < parts.size()) slaves_work.push_back(profile.nodes[node].work_ms);
  }
  for (OperatorShare& result : profile.operators.back().shares) result.rows = profile.rows;
  profile.imbalance = Gini(std::move(slaves_work));
  profile.ran = true;
  return absl::OkStatus();
}

}  // namespace atl
