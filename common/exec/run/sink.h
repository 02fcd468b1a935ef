#pragma once

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "common/exec/batch.h"
#include "common/exec/expression.h"

namespace atl {

// Takes an operator's rows, a non-empty batch at a time. It may change or take the batch's
// contents, but not its width. A failure stops the producer, which returns it.
using Sink = absl::FunctionRef<absl::Status(Batch&)>;

// How a sink says that it needs no more rows.
inline absl::Status Enough() { return {absl::StatusCode::kOutOfRange, ""}; }
inline bool IsEnough(const absl::Status& status) { return status == Enough(); }

// Pushes the batch, unless it is empty, and clears it.
inline absl::Status Drain(Batch& batch, Sink sink) {
  absl::Status status = batch.rows == 0 ? absl::OkStatus() : sink(batch);
  batch.Clear();
  return status;
}

// Weights stop at their largest value, which stands for too many to count.
inline constexpr uint64_t kCountless = ~uint64_t{0};

inline absl::Status TooManySolutions() {
  return absl::ResourceExhaustedError("the query has more solutions than 64 bits can count");
}

inline uint64_t MultiplyWeights(uint64_t left, uint64_t right) {
  uint64_t product = 0;
  return __builtin_mul_overflow(left, right, &product) ? kCountless : product;
}

inline uint64_t AddWeights(uint64_t left, uint64_t right) {
  return left > kCountless - right ? kCountless : left + right;
}

// Passes batches on with other columns. A variable that the source lacks is unbound.
class Projection {
 public:
  Projection(std::span<const Variable> from, std::span<const Variable> to);

  absl::Status Push(Batch& batch, Sink sink);

 private:
  static constexpr size_t kAbsent = ~size_t{0};

  bool identity_;
  std::vector<size_t> sources_;
  Batch projected_;
};

}  // namespace atl
