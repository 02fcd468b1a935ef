#include "common/base/status.h"
#include "common/exec/operators/operators.h"

namespace atl {
namespace {

// A template's blank node is a constant whose annotation numbers its label. Each solution gives it
// an index of its own.
void Instantiate(const Slot& slot, const Batch& batch, std::span<const Variable> columns,
                 std::optional<Variable> row_ids, Column& terms) {
  const bool blank = TagOf(slot.constant) == Tag::kBlank;
  const std::optional<Variable> source = slot.is_variable() ? slot.variable
                                         : blank            ? row_ids
                                                            : std::nullopt;
  const std::optional<size_t> column = source ? FindColumn(columns, *source) : std::nullopt;
  if (!column) return terms.assign(batch.rows, slot.constant);
  terms = batch.columns[*column];
  if (!blank) return;
  for (TermId& term : terms) term = MakeId(Tag::kBlank, AnnotationOf(slot.constant), IndexOf(term));
}

bool IsTriple(TermId subject, TermId predicate, TermId object) {
  return (KindOf(subject) == TermKind::kIri || KindOf(subject) == TermKind::kBlank) &&
         KindOf(predicate) == TermKind::kIri && object != kUnbound;
}

}  // namespace

absl::Status RunConstruct(const PlanNode& node, Fragment& fragment, Sink sink) {
  const std::vector<Variable>& columns = fragment.node(node.inputs[0]).columns;
  Projection projection(node.keys, node.columns);
  Batch triples(3);
  Selection valid;
  return fragment.Run(node.inputs[0], [&](Batch& batch) {
    for (const SlotTriple& pattern : node.patterns) {
      triples.Clear();
      triples.rows = batch.rows;
      auto& terms = triples.columns;
      for (size_t i = 0; i < 3; ++i) Instantiate(pattern[i], batch, columns, node.marker, terms[i]);
      valid.clear();
      for (uint32_t row = 0; row < batch.rows; ++row) {
        if (IsTriple(terms[0][row], terms[1][row], terms[2][row])) valid.push_back(row);
      }
      triples.Keep(valid);
      RETURN_IF_ERROR(projection.Push(triples, sink));
    }
    return absl::OkStatus();
  });
}

}  // namespace atl
