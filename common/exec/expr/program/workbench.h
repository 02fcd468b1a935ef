#pragma once

// Inside an expression every value is a TermId, so that most work never leaves the IDs. A value
// that is not inline, and was computed or resolved, gets a handle: an ID with a tag of its own that
// indexes the Workbench. An error is kUnbound. An ID is "loaded" if it is unbound, inline or a
// handle.

#include <cstdint>
#include <new>
#include <span>
#include <vector>

#include "common/exec/batch.h"
#include "common/exec/expr/evaluator.h"
#include "common/rdf/value/scratch.h"
#include "common/rdf/value/value.h"

namespace atl {

inline constexpr Tag kPassingTag{12};  // A handle that lasts to the end of the slice.
inline constexpr Tag kKeptTag{13};     // A handle that lasts as long as the Workbench.

constexpr bool IsHandle(TermId id) { return TagOf(id) == kPassingTag || TagOf(id) == kKeptTag; }

// Row numbers within the slice, in any order.
using Rows = std::span<const uint32_t>;

// An ID for each row that was asked for, by row number. A constant is one ID for all rows.
class Operand {
 public:
  Operand() = default;
  static Operand OfColumn(const TermId* ids) { return {ids, ~uint32_t{0}}; }
  static Operand OfConstant(const TermId* id) { return {id, 0}; }

  TermId operator[](uint32_t row) const { return ids_[row & mask_]; }

 private:
  Operand(const TermId* ids, uint32_t mask) : ids_(ids), mask_(mask) {}

  const TermId* ids_ = nullptr;
  uint32_t mask_ = 0;
};

// What the nodes of one expression share: a slice of a batch, and the values behind handles.
class Workbench {
 public:
  explicit Workbench(const ExpressionContext& context)
      : terms_(context.terms), scratch_(context.cancellation) {}

  void Start(std::span<const Column> columns, size_t first_row, size_t rows);

  // Ends the slice, and gives its first failure.
  absl::Status Finish();

  size_t rows() const { return rows_; }
  Scratch& scratch() { return scratch_; }

  Operand ColumnIds(size_t column) const {
    return Operand::OfColumn(columns_[column].data() + first_row_);
  }

  // The column, loaded at `rows`. No row is resolved twice in one slice.
  Operand LoadColumn(size_t column, Rows rows);

  // Loads ids[row] for each row, with one call to the TermSource at most.
  void Load(TermId* ids, Rows rows);

  // Requires a loaded ID. The result is `spare`, or is valid until the next Load, Store or Keep.
  const Value& Get(TermId id, Value& spare) const {
    if (IsHandle(id)) return (TagOf(id) == kKeptTag ? kept_ : passing_)[PayloadOf(id)];
    return *new (&spare) Value(id == kUnbound ? Value() : Value::OfInline(id));  // Saves a copy.
  }

  // These give loaded IDs. Store refers to the value's text, and Keep copies it.
  TermId Store(const Value& value);
  TermId Keep(const TermView& term, TermId id);
  TermId Keep(TermId loaded);

  // Replaces each handle with its term's ID, with one call to the TermSource at most.
  void Intern(std::span<TermId> ids);

 private:
  TermSource* terms_;
  Scratch scratch_;

  std::span<const Column> columns_;
  size_t first_row_ = 0;
  size_t rows_ = 0;
  std::vector<Column> loaded_columns_;  // Empty until first loaded in this slice.

  std::vector<Value> passing_;
  TextArena resolved_text_;
  std::vector<Value> kept_;
  TextArena kept_text_;

  // The arguments of calls to the TermSource.
  Column ids_;
  std::vector<TermView> views_;
};

}  // namespace atl
