#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tests/answers/answer.h"

namespace atl::test {

// All the answers that a query may rightly give.
struct Expectation {
  Answer answer;  // Its rows are in order, and `offset` and `limit` are yet to be applied.

  // One for each row, never descending. Rows of one rank may come in any order. Empty if all may.
  std::vector<size_t> ranks;

  uint64_t offset = 0;
  std::optional<uint64_t> limit;
  bool reduced = false;  // Any duplicate may be dropped. Only without `offset` and `limit`.

  // The number of rows that `offset` and `limit` leave.
  size_t SlicedSize() const;

  // One of the allowed answers.
  Answer Example() const;

  // Drops the rows that repeat an earlier one.
  void RemoveDuplicates();
};

// Says how `actual` differs from every allowed answer, or nothing if it is one of them. Blank nodes
// may be renamed one to one, and columns may come in any order.
std::string Difference(const Expectation& expected, const Answer& actual);

}  // namespace atl::test
