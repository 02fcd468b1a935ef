#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/rdf/term_id.h"
#include "partition/cover_kind.h"
#include "partition/placement.h"

namespace atl {

struct EncodedQuad {
  TermId subject;
  TermId predicate;
  TermId object;
  TermId graph;

  auto operator<=>(const EncodedQuad&) const = default;
};

// What a write adds. It is on disk, and can be scanned any number of times.
class Arrivals {
 public:
  virtual ~Arrivals() = default;

  // Visits the statements, duplicates included, in about the order in which they were read.
  virtual absl::Status ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) = 0;

  // Visits each new resource in order, with its index and its IRI, which is empty for a blank node.
  virtual absl::Status ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) = 0;
};

// For some predicates, how many links one of theirs counts as. Any other counts as one.
using LinkWeights = std::map<TermId, int>;

// In proportion to the costs, up to a weight that leaves the other links a say.
LinkWeights WeighLinks(const std::map<TermId, double>& costs);

struct PlacementTask {
  // The new resources are those from placement.table_size() up to resource_count.
  Placement placement;
  uint64_t resource_count = 0;
  uint64_t quad_count = 0;
  std::vector<uint64_t> shard_triples;  // Already stored.
  TermId rdf_type = kUnbound;
  size_t memory_bytes = 0;
  std::string memo;  // From the cover's last Place on this store.
  LinkWeights link_weights;
};

struct PlacementResult {
  std::string shards;  // For Placement::Append: one byte for each new resource.
  std::string memo;    // Stored with the write.
};

// Decides which shard holds each subject's triples.
class Cover {
 public:
  static std::unique_ptr<Cover> Create(CoverKind kind);
  virtual ~Cover() = default;

  // If false, Placement's hash is the whole rule, and statements are routed as they are read.
  virtual bool NeedsTable() const = 0;

  virtual absl::StatusOr<PlacementResult> Place(const PlacementTask& task, Arrivals& arrivals) = 0;
};

}  // namespace atl
