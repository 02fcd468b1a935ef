#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace atl {

// Where a load's time went, and how it left the store divided.
struct LoadReport {
  struct Phase {
    std::string name;  // "reading", "placing", "indexing" or "committing".
    double seconds = 0;
  };

  std::vector<Phase> phases;
  std::vector<uint64_t> slave_triples;  // In the store now.
  double imbalance = 0;                 // The Gini coefficient of those.

  // Of the load's edges, the share whose subject and object lie on different slaves. An edge is a
  // statement between two resources, other than by rdf:type. Nothing if it has none.
  std::optional<double> edges_cut;
};

}  // namespace atl
