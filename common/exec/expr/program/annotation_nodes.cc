// What lets LANG and DATATYPE, and whatever is built on them, do without the text of most terms.

#include <optional>

#include "absl/container/flat_hash_map.h"
#include "common/exec/expr/program/node.h"

namespace atl {
namespace {

std::optional<Value> Lookalike(TermId id) {
  if (id == kUnbound || IsInline(id)) return std::nullopt;
  if (KindOf(id) == TermKind::kIri) return Value::Iri({});
  if (KindOf(id) == TermKind::kBlank) return Value::Blank({});
  if (TagOf(id) == Tag::kString) return Value::String({});
  if (TagOf(id) != Tag::kTyped || AnnotationOf(id) >= kFixedDatatypes.size()) return std::nullopt;
  return Value::Of(TermView::Typed({}, kFixedDatatypes[AnnotationOf(id)]));
}

class LookalikeNode final : public ComputingNode {
 public:
  LookalikeNode(Workbench& workbench, size_t column) : ComputingNode(workbench), column_(column) {}

 private:
  void Compute(Rows rows, TermId* result) override {
    const Operand ids = workbench().ColumnIds(column_);
    for (const uint32_t row : rows) {
      const std::optional<Value> lookalike = Lookalike(ids[row]);
      result[row] = lookalike ? workbench().Store(*lookalike) : ids[row];
    }
  }

  size_t column_;
};

class AnnotationCacheNode final : public ComputingNode {
 public:
  AnnotationCacheNode(Workbench& workbench, size_t column, Node& inner)
      : ComputingNode(workbench), column_(column), inner_(inner) {}

 private:
  static constexpr TermId kPending{~uint64_t{0}};

  // A local literal's ID does not tell its language or datatype.
  static bool HasKey(TermId id) {
    return TagOf(id) != Tag::kLocal || KindOf(id) != TermKind::kLiteral;
  }
  static uint64_t KeyOf(TermId id) {
    return Bits(IsInline(id) ? MakeId(TagOf(id), 0) : id) >> kIndexBits;
  }

  void Compute(Rows rows, TermId* result) override {
    const Operand ids = workbench().ColumnIds(column_);
    evaluated_.clear();
    waiting_.clear();
    for (const uint32_t row : rows) {
      if (!HasKey(ids[row])) {
        evaluated_.push_back(row);
        continue;
      }
      const auto [entry, is_new] = cache_.try_emplace(KeyOf(ids[row]), kPending);
      result[row] = entry->second;
      if (entry->second == kPending) (is_new ? evaluated_ : waiting_).push_back(row);
    }
    if (evaluated_.empty()) return;

    const Operand values = inner_.EvaluateAndLoad(evaluated_);
    for (const uint32_t row : evaluated_) {
      result[row] = values[row];
      if (HasKey(ids[row])) cache_[KeyOf(ids[row])] = workbench().Keep(values[row]);
    }
    for (const uint32_t row : waiting_) result[row] = cache_[KeyOf(ids[row])];
    if (!workbench().scratch().status().ok()) cache_.clear();
  }

  size_t column_;
  Node& inner_;
  absl::flat_hash_map<uint64_t, TermId> cache_;
  Selection evaluated_;
  Selection waiting_;  // Rows that share the key of an evaluated one.
};

}  // namespace

std::unique_ptr<Node> MakeLookalikeNode(Workbench& workbench, size_t column) {
  return std::make_unique<LookalikeNode>(workbench, column);
}

std::unique_ptr<Node> MakeAnnotationCacheNode(Workbench& workbench, size_t column, Node& inner) {
  return std::make_unique<AnnotationCacheNode>(workbench, column, inner);
}

}  // namespace atl
