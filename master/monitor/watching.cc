#include "master/monitor/watching.h"

#include "common/base/status.h"

namespace atl {

absl::Status WatchedSink::Rows(const ResultRows& rows) {
  RETURN_IF_ERROR(sink_.Rows(rows));
  if (rows.repeats.empty()) rows_ += rows.size;
  for (const uint64_t repeats : rows.repeats) rows_ += repeats;
  request_.SetRows(rows_);
  return absl::OkStatus();
}

absl::Status WatchedSink::Boolean(bool value) {
  request_.SetRows(1);
  return sink_.Boolean(value);
}

LoadRequest WatchLoad(const LoadRequest& load, Monitor::Request& request) {
  LoadRequest watched = load;
  watched.next_document = [&load, &request] {
    absl::StatusOr<std::optional<Document>> next = load.next_document();
    if (!next.ok()) return next;
    if (const std::optional<Document>& document = *next) request.AddToText(document->info.name);
    return next;
  };
  watched.progress = [&load, &request](const LoadProgress& progress) {
    request.SetRows(progress.statements);
    if (load.progress) load.progress(progress);
  };
  return watched;
}

std::string DescribeGraphs(const GraphSet& graphs) {
  using enum GraphSet::Kind;
  if (graphs.kind == kOneNamed) return Cat("<", graphs.iri, ">");
  if (graphs.kind == kDefault) return "the default graph";
  return graphs.kind == kAllNamed ? "the named graphs" : "every graph";
}

}  // namespace atl
