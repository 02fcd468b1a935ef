#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/base/threads/cancellation.h"
#include "common/exec/batch.h"
#include "common/exec/expression.h"
#include "common/rdf/term_source.h"

namespace atl {

// What all expressions of one query share on one node. It must outlive its evaluators.
struct ExpressionContext {
  TermSource* terms = nullptr;
  const Cancellation* cancellation = nullptr;
  int64_t now_micros = 0;  // NOW(), since 1970: the same on every node.
};

// Whether a kCall to `iri` is understood. Any other gives a type error.
bool IsKnownFunction(std::string_view iri);

// Evaluates one expression a batch at a time. Not thread-safe. A type error is a value; a failed
// Status ends the query. Every kConstant must have both its constant and its constant_id. BNODE
// with a string takes a second argument: an integer that is unique to the solution.
class Evaluator {
 public:
  // `columns` names the columns of the batches to come. Any other variable is unbound. Nothing of
  // `expression` or `columns` is referred to afterwards.
  static std::unique_ptr<Evaluator> Create(const Expression& expression,
                                           std::span<const Variable> columns,
                                           const ExpressionContext& context);
  virtual ~Evaluator() = default;

  // Sets `selection` to the rows whose effective boolean value is true.
  virtual absl::Status Select(const Batch& batch, Selection& selection) = 0;

  // Sets `ids` to each row's value, unbound for an error.
  virtual absl::Status Evaluate(const Batch& batch, Column& ids) = 0;

  // Appends to each row's key bytes that compare, with memcmp, as ORDER BY does. No such run of
  // bytes is a prefix of another, and distinct terms give distinct bytes only if their values
  // differ.
  virtual absl::Status AppendSortKeys(const Batch& batch, bool descending,
                                      std::span<std::string> keys) = 0;
};

}  // namespace atl
