#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace atl {

inline constexpr std::string_view kEverySlave = "every slave";

// What one operator did on one node. Times are on that node's clock, from when it began the query.
struct OperatorShare {
  size_t node = 0;  // An index into QueryProfile::nodes.
  double estimated_rows = 0;
  uint64_t rows = 0;  // That it gave. A row that stands for many solutions counts once.
  uint64_t batches = 0;
  double work_ms = 0;  // Without that of its inputs, or of the operators that read it.
  double idle_ms = 0;  // Waiting for rows, for credit, for text from the master, or for a thread.
  double start_ms = 0;
  double end_ms = 0;
};

struct OperatorProfile {
  std::string name;    // Such as "Scan" or "Hash join".
  std::string detail;  // Its pattern, keys or conditions. It may quote the query.
  std::string site;    // "master", kEverySlave, or one slave's name.

  // A fragment runs as one task on each node of its site. The root's is 0. Each spool, and
  // the input of each exchange, begins another.
  size_t fragment = 0;

  std::vector<size_t> inputs;        // Earlier operators. Only a spool is read by several.
  std::vector<std::string> columns;  // With "?".
  double estimated_rows = 0;         // On all nodes together.
  std::vector<OperatorShare> shares;

  // The rows, batches, work and idle time of all its shares.
  OperatorShare Total() const {
    OperatorShare total;
    for (const OperatorShare& share : shares) {
      total.rows += share.rows;
      total.batches += share.batches;
      total.work_ms += share.work_ms;
      total.idle_ms += share.idle_ms;
    }
    return total;
  }
};

struct NodeProfile {
  std::string name;     // "slave 1" and so on, or "master".
  std::string address;  // Empty for the master.
  double work_ms = 0;   // Summed over its fragments, which may overlap.
  double idle_ms = 0;
};

// The batches that one node sent to another, over all exchanges.
struct Traffic {
  size_t from = 0;
  size_t to = 0;
  uint64_t batches = 0;
  uint64_t rows = 0;
  uint64_t bytes = 0;
  uint64_t received_rows = 0;  // Fewer only if the receiver stopped early, as under a LIMIT.
};

// What reasoning has made of one pattern. The texts may quote the query and the ontology.
struct PatternExpansion {
  std::string pattern;
  std::vector<std::string> alternatives;
};

// A query's plan and, if it ran, what each part of it did.
struct QueryProfile {
  uint64_t id = 0;  // As in the log and the list of activity.
  bool ran = false;
  double planning_ms = 0;
  std::vector<NodeProfile> nodes;          // The slaves in order, then the master.
  std::vector<OperatorProfile> operators;  // The root is last.

  // The rest is for a query that ran. Times count from the request's arrival.
  uint64_t rows = 0;
  std::optional<double> first_result_ms;  // Nothing if there is no row.
  double last_result_ms = 0;
  double imbalance = 0;          // The Gini coefficient of the slaves' work.
  std::vector<Traffic> traffic;  // Only pairs of different nodes that exchanged rows.

  // These are for any query.
  std::vector<PatternExpansion> expansions;
  std::vector<std::string> warnings;
};

// For people: the plan as a tree, then a table of the nodes and one of the traffic. It
// may quote the query, so escape it for a terminal.
std::string ProfileAsText(const QueryProfile& profile);

// For programs. docs/monitoring.md lists the fields.
std::string ProfileAsJson(const QueryProfile& profile);

}  // namespace atl
