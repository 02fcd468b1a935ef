#pragma once

#include <array>
#include <vector>

#include "common/rdf/term_source.h"
#include "master/sparql/update.h"
#include "master/write/commit/transaction.h"

namespace atl {

// Fills a DELETE or an INSERT template with solutions, and gives the statements to the
// transaction's step: https://www.w3.org/TR/sparql11-update/#def_datasetQuadPattern
class Template {
 public:
  enum class Action { kDelete, kInsert };

  // The solutions will have `columns`.
  Template(Action action, std::span<const sparql::QuadPattern> patterns,
           std::span<const Variable> columns, Transaction& transaction)
      : action_(action), patterns_(patterns), columns_(columns), transaction_(transaction) {}

  // Every call must bring the same `terms`.
  absl::Status Fill(const Batch& solutions, TermSource& terms);

 private:
  struct Slot {
    enum class Kind { kConstant, kColumn, kBlank };

    Kind kind = Kind::kConstant;
    TermId constant = kUnbound;
    size_t number = 0;  // Of the column, or of the blank node.
  };
  using Slots = std::array<Slot, 4>;

  absl::Status Compile(TermSource& terms);
  absl::Status FillWithBlanks(const Batch& solutions, TermSource& terms);
  absl::Status Emit(const Slots& slots, const Batch& solutions, std::span<const uint32_t> rows,
                    TermSource& terms);
  absl::Status Flush(TermSource& terms);
  absl::StatusOr<std::vector<TermId>> StoredIds(std::span<const TermId> locals, TermSource& terms);

  Action action_;
  std::span<const sparql::QuadPattern> patterns_;
  std::span<const Variable> columns_;
  Transaction& transaction_;

  bool compiled_ = false;
  std::vector<Slots> plain_;
  std::vector<Slots> with_blanks_;
  size_t blank_count_ = 0;
  uint64_t blank_seed_ = 0;  // For the blank nodes that the WHERE makes.

  std::vector<TermId> blanks_;  // For each row that is being emitted, blank_count_ of them.
  Batch quads_{4};              // They may hold the query's local IDs.
};

}  // namespace atl
