#include "master/write/update/templates.h"

#include <map>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "common/base/status.h"
#include "common/rdf/write/storable.h"

namespace atl {
namespace {

constexpr size_t kFlushRows = 4096;

bool IsResource(TermId id) {
  return KindOf(id) == TermKind::kIri || KindOf(id) == TermKind::kBlank;
}

}  // namespace

// A pattern with a variable that the solutions lack gives no statement.
absl::Status Template::Compile(TermSource& terms) {
  compiled_ = true;
  absl::flat_hash_map<Variable, size_t> columns;
  for (const Variable variable : columns_) columns.try_emplace(variable, columns.size());
  std::map<std::string_view, size_t> blanks;
  for (const auto& [triple, graph] : patterns_) {
    const std::array nodes = {&triple.subject, &triple.predicate, &triple.object,
                              graph ? &*graph : nullptr};
    Slots slots;
    bool complete = true;
    for (size_t i = 0; i < nodes.size() && nodes[i] != nullptr; ++i) {
      if (const auto* variable = std::get_if<Variable>(nodes[i])) {
        const auto column = columns.find(*variable);
        complete = complete && column != columns.end();
        if (complete) slots[i] = {.kind = Slot::Kind::kColumn, .number = column->second};
      } else if (const Term& term = std::get<Term>(*nodes[i]); term.kind == TermKind::kBlank) {
        slots[i] = {.kind = Slot::Kind::kBlank,
                    .number = blanks.try_emplace(term.value, blanks.size()).first->second};
      } else {
        const TermView view = term.view();
        RETURN_IF_ERROR(terms.Intern({&view, 1}, {&slots[i].constant, 1}));
      }
    }
    const bool has_blanks = std::ranges::count(slots, Slot::Kind::kBlank, &Slot::kind) > 0;
    if (complete) (has_blanks ? with_blanks_ : plain_).push_back(slots);
  }
  blank_count_ = blanks.size();
  blank_seed_ = RandomNumber();
  return absl::OkStatus();
}

absl::Status Template::Fill(const Batch& solutions, TermSource& terms) {
  if (patterns_.empty()) return absl::OkStatus();
  if (!compiled_) RETURN_IF_ERROR(Compile(terms));
  std::vector<uint32_t> rows(solutions.rows);
  std::iota(rows.begin(), rows.end(), 0);
  for (const Slots& slots : plain_) RETURN_IF_ERROR(Emit(slots, solutions, rows, terms));
  if (!with_blanks_.empty()) RETURN_IF_ERROR(FillWithBlanks(solutions, terms));
  return Flush(terms);
}

// Each solution gets its own blank nodes, so here a row counts as often as its weight says.
absl::Status Template::FillWithBlanks(const Batch& solutions, TermSource& terms) {
  ASSIGN_OR_RETURN(DictionaryWriter* const dictionary, transaction_.Terms());
  std::vector<uint32_t> rows;
  const auto emit = [&] {
    blanks_.resize(rows.size() * blank_count_);
    RETURN_IF_ERROR(dictionary->NewBlanks(blanks_));
    for (const Slots& slots : with_blanks_) RETURN_IF_ERROR(Emit(slots, solutions, rows, terms));
    rows.clear();
    return transaction_.cancellation().status();
  };
  for (uint32_t row = 0; row < solutions.rows; ++row) {
    for (uint64_t copy = 0; copy < solutions.weight(row); ++copy) {
      rows.push_back(row);
      if (rows.size() * blank_count_ >= kFlushRows) RETURN_IF_ERROR(emit());
    }
  }
  return emit();
}

// It leaves out what would be no RDF statement.
absl::Status Template::Emit(const Slots& slots, const Batch& solutions,
                            std::span<const uint32_t> rows, TermSource& terms) {
  const bool default_graph =
      slots[3].kind == Slot::Kind::kConstant && slots[3].constant == kUnbound;
  for (size_t i = 0; i < rows.size(); ++i) {
    std::array<TermId, 4> quad{};
    std::ranges::transform(slots, quad.begin(), [&](const Slot& slot) {
      if (slot.kind == Slot::Kind::kColumn) return solutions.columns[slot.number][rows[i]];
      return slot.kind == Slot::Kind::kBlank ? blanks_[i * blank_count_ + slot.number]
                                             : slot.constant;
    });
    if (!IsResource(quad[0]) || KindOf(quad[1]) != TermKind::kIri || quad[2] == kUnbound) continue;
    if (!default_graph && !IsResource(quad[3])) continue;
    for (size_t column = 0; column < quad.size(); ++column)
      quads_.columns[column].push_back(quad[column]);
    ++quads_.rows;
  }
  return quads_.rows >= kFlushRows ? Flush(terms) : absl::OkStatus();
}

absl::Status Template::Flush(TermSource& terms) {
  std::vector<TermId> locals;
  for (const Column& column : quads_.columns) {
    std::ranges::copy_if(column, std::back_inserter(locals),
                         [](TermId id) { return TagOf(id) == Tag::kLocal; });
  }
  std::ranges::sort(locals);
  locals.erase(std::unique(locals.begin(), locals.end()), locals.end());
  ASSIGN_OR_RETURN(const std::vector<TermId> stored, StoredIds(locals, terms));
  Selection known;
  for (uint32_t row = 0; row < quads_.rows; ++row) {
    bool all_known = true;
    for (Column& column : quads_.columns) {
      if (TagOf(column[row]) != Tag::kLocal) continue;
      column[row] = stored[std::ranges::lower_bound(locals, column[row]) - locals.begin()];
      all_known = all_known && column[row] != kUnbound;
    }
    if (all_known) known.push_back(row);
  }
  quads_.Keep(known);
  RETURN_IF_ERROR(action_ == Action::kDelete ? transaction_.Remove(quads_)
                                             : transaction_.Add(quads_));
  quads_.Clear();
  return absl::OkStatus();
}

// For a deletion, a term that the store lacks stays unbound.
absl::StatusOr<std::vector<TermId>> Template::StoredIds(std::span<const TermId> locals,
                                                        TermSource& terms) {
  std::vector<TermId> ids(locals.size());
  if (locals.empty()) return ids;
  TextArena arena;
  std::vector<TermView> views(locals.size());
  RETURN_IF_ERROR(terms.Resolve(locals, arena, views));
  ASSIGN_OR_RETURN(DictionaryWriter* const dictionary, transaction_.Terms());
  if (action_ == Action::kDelete) {
    for (size_t i = 0; i < views.size(); ++i) {
      ASSIGN_OR_RETURN(ids[i], dictionary->Find(views[i]));
    }
    return ids;
  }
  std::vector<TermLookup> lookups;
  lookups.reserve(views.size());
  for (const TermView& view : views) {
    RETURN_IF_ERROR(CheckStorable(view));
    const uint64_t seed = view.kind == TermKind::kBlank ? blank_seed_ : dictionary->seed();
    lookups.push_back({FingerprintOf(view, seed), &view});
  }
  RETURN_IF_ERROR(dictionary->Encode(lookups));
  std::ranges::transform(lookups, ids.begin(), &TermLookup::id);
  return ids;
}

}  // namespace atl
