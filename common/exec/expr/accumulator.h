#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "common/base/bytes.h"
#include "common/exec/batch.h"
#include "common/exec/expr/evaluator.h"
#include "common/exec/expression.h"

namespace atl {

// The running state of one aggregate, for groups numbered from 0. Not thread-safe. It ignores
// Aggregate::distinct: the plan removes duplicates first.
class Accumulator {
 public:
  static std::unique_ptr<Accumulator> Create(const Aggregate& aggregate,
                                             std::span<const Variable> columns,
                                             const ExpressionContext& context);
  virtual ~Accumulator() = default;

  // Adds empty groups, or with 0 drops them all.
  virtual void Resize(size_t groups) = 0;

  // Adds row i, as often as its weight says, to groups[i].
  virtual absl::Status Add(const Batch& batch, std::span<const uint32_t> groups) = 0;

  // Appends a group's state, which Merge reads on any node.
  virtual void Save(uint32_t group, std::string& out) const = 0;
  virtual absl::Status Merge(ByteReader& saved, uint32_t group) = 0;

  // Sets `ids` to the results of groups [first, first + count), unbound for an error.
  virtual absl::Status Finish(size_t first, size_t count, Column& ids) = 0;

  // The memory that the groups hold, found in constant time.
  virtual size_t bytes() const = 0;
};

}  // namespace atl
