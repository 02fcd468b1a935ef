#pragma once

#include <span>

#include "absl/time/clock.h"
#include "common/exec/run/counters.h"
#include "common/rdf/write/result_sink.h"
#include "master/service/profile.h"

namespace atl {

// Drops a result, and notes its size and times in a profile. Make it just before the query starts.
class ResultTimer final : public ResultSink {
 public:
  explicit ResultTimer(QueryProfile& profile) : profile_(profile) {}

  absl::Status Begin(const ResultHeader& /*header*/) override { return absl::OkStatus(); }
  absl::Status Rows(const ResultRows& rows) override;
  absl::Status Boolean(bool value) override { return Rows({.size = value ? 1U : 0U}); }
  absl::Status End() override;

 private:
  double Elapsed() const;

  QueryProfile& profile_;
  absl::Time start_ = absl::Now();
};

// Fills in what DescribePlan and a ResultTimer leave. `parts` has the counters of each of the
// profile's nodes.
absl::Status AddMeasures(std::span<const QueryCounters> parts, QueryProfile& profile);

}  // namespace atl
