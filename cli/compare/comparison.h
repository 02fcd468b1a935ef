#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "master/service/service.h"

// What `atoll compare-covers` measures, and what follows from it.
namespace atl::cli {

struct NamedQuery {
  std::string name;
  QueryRequest request;
};

// One query in one store. If it timed out, its time is the timeout, and the rest is 0.
struct QueryMeasure {
  bool timed_out = false;
  double ms = 0;  // The median of its fastest pass.
  uint64_t rows = 0;
  uint64_t digest = 0;  // Of the rows, in any order and whatever their blank nodes' labels.

  // Between slaves.
  uint64_t traffic_rows = 0;
  uint64_t traffic_bytes = 0;
  uint64_t busiest_link_bytes = 0;  // The most that one slave sent, or received.

  double work_ms = 0;    // Of the slaves.
  double imbalance = 0;  // The Gini coefficient of that.
};

// One cover on one number of slaves.
struct Trial {
  std::string Name() const;  // "mincut, 4 slaves"

  // Over all queries. The imbalance is the mean of theirs, weighed by their work.
  QueryMeasure Total() const;

  CoverKind cover = CoverKind::kHash;
  size_t slaves = 1;
  double load_seconds = 0;
  LoadSummary load;
  std::vector<QueryMeasure> queries;
};

enum class Agreement {
  kSame,
  kOpen,  // The answers differ, and the query allows that, as with LIMIT or SAMPLE.
  kDifferent,
  kUnknown,  // It timed out in a store, and the others agree.
};

struct Recommendation {
  size_t slaves = 1;
  CoverKind cover = CoverKind::kHash;
  std::string reason;  // Whole sentences.
};

struct Comparison {
  // The queries' time, plus what their traffic would take on links of `megabits` a second.
  double NetworkedMs(const Trial& trial) const;

  Agreement AgreementOn(size_t query) const;

  // The names of the queries that have this agreement, with commas between them.
  std::string QueriesWith(Agreement agreement) const;

  // One for each number of slaves.
  std::vector<Recommendation> Recommend() const;

  std::vector<std::string> data;  // As the user named it.
  std::vector<NamedQuery> queries;
  std::vector<Trial> trials;  // At least one. Those with the same number of slaves stand together.
  double megabits = 1000;
};

}  // namespace atl::cli
