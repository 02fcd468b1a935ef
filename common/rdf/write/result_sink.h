#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "common/rdf/term.h"

namespace atl {

enum class ResultKind { kSolutions, kBoolean, kGraph, kDataset };

struct ResultHeader {
  ResultKind kind = ResultKind::kSolutions;
  std::vector<std::string> variables;  // Without "?". Only for kSolutions.
};

// Rows of a result, column by column. A graph has three columns: subject, predicate and object.
// A dataset has a fourth, the graph, which is unbound for the default graph.
struct ResultRows {
  size_t size = 0;
  std::vector<std::span<const TermView>> columns;
  std::span<const uint64_t> repeats;  // How often each row occurs; empty if each occurs once.
};

// Takes one result: Begin, then Boolean or any number of Rows, then End. A result that fails gets
// no End. A sink may block, and its failure stops the query.
class ResultSink {
 public:
  virtual ~ResultSink() = default;

  // Called before the query runs, and so possibly before a failure.
  virtual absl::Status Begin(const ResultHeader& header) = 0;
  virtual absl::Status Rows(const ResultRows& rows) = 0;
  virtual absl::Status Boolean(bool value) = 0;

  // The query is about to wait for more rows: send on what is buffered. A sink may hold on to the
  // rows in a query's first moments, so a long wait should repeat the call now and then.
  virtual absl::Status Flush() { return absl::OkStatus(); }
  virtual absl::Status End() = 0;
};

}  // namespace atl
