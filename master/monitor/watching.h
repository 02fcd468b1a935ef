#pragma once

#include <string>

#include "master/monitor/monitor.h"
#include "master/service/service.h"

// What keeps a request's entry in the activity up to date.
namespace atl {

// Passes a result on, and counts its rows. The answer to an ASK is one.
class WatchedSink final : public ResultSink {
 public:
  WatchedSink(ResultSink& sink, Monitor::Request& request) : sink_(sink), request_(request) {}

  absl::Status Begin(const ResultHeader& header) override { return sink_.Begin(header); }
  absl::Status Rows(const ResultRows& rows) override;
  absl::Status Boolean(bool value) override;
  absl::Status Flush() override { return sink_.Flush(); }
  absl::Status End() override { return sink_.End(); }

 private:
  ResultSink& sink_;
  Monitor::Request& request_;
  uint64_t rows_ = 0;
};

// The same load, which also tells `request` of its documents and statements. It refers to both.
LoadRequest WatchLoad(const LoadRequest& load, Monitor::Request& request);

// A dump's text in the activity.
std::string DescribeGraphs(const GraphSet& graphs);

}  // namespace atl
