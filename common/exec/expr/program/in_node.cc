#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "common/exec/expr/program/node.h"
#include "common/rdf/value/comparison.h"
#include "common/rdf/value/sort_key.h"

namespace atl {
namespace {

constexpr TermId kTrue = BooleanId(true);
constexpr TermId kFalse = BooleanId(false);

TermId TruthId(std::optional<bool> truth) { return truth ? BooleanId(*truth) : kUnbound; }

// Gives what `=` with each member in turn, joined by ||, would give, but in constant time.
class ConstantSet {
 public:
  ConstantSet(const Workbench& workbench, std::span<const TermId> members)
      : workbench_(workbench), members_(members.begin(), members.end()) {
    Value spare;
    for (const TermId member : members) {
      const Value& value = workbench.Get(member, spare);
      if (value.id != kUnbound) ids_.insert(value.id);
      has_error_ |= value.is_error();
      has_unknown_ |= value.is_unknown();
      has_untagged_ |= value.is_literal() && value.type != ValueType::kTagged;
      has_other_number_ |= value.is_number() && TagOf(value.id) != Tag::kInteger;
      has_floating_ |= value.is_number() && !value.is_exact();
      lacks_id_ |= value.id == kUnbound && !value.is_error() && value.type <= ValueType::kTagged;
    }
  }

  // kNeedsValues if the ID does not tell.
  TermId Contains(TermId id) const {
    if (members_.empty()) return kFalse;
    if (id == kUnbound) return kUnbound;
    if (IsHandle(id)) return kNeedsValues;
    const Tag tag = TagOf(id);
    const bool may_meet_unknown = tag == Tag::kString || tag == Tag::kInteger;
    if (!may_meet_unknown && tag != Tag::kTagged && KindOf(id) == TermKind::kLiteral) {
      return kNeedsValues;
    }
    if (ids_.contains(id)) return kTrue;
    if (tag == Tag::kInteger ? has_other_number_ : lacks_id_) return kNeedsValues;
    return has_error_ || (may_meet_unknown && has_unknown_) ? kUnbound : kFalse;
  }

  TermId Contains(const Value& value) {
    if (!std::exchange(indexed_, true)) IndexValues();
    if (value.is_error()) return kUnbound;
    if (value.is_number() && ContainsPromoted(value)) return kTrue;
    bool undecided = has_error_;
    if (const auto found = by_key_.find(KeyOf(value)); found != by_key_.end()) {
      Value spare;
      for (const TermId member : found->second) {
        const std::optional<bool> equal = Equal(value, workbench_.Get(member, spare));
        if (equal.value_or(false)) return kTrue;
        undecided |= !equal.has_value();
      }
    }
    if (value.is_literal() && value.type != ValueType::kTagged) {
      undecided |= value.is_unknown() ? has_untagged_ : has_unknown_;
    }
    return undecided ? kUnbound : kFalse;
  }

 private:
  // Promotion rounds, so numbers with different sort keys can be equal. This is the type of a
  // number that is sought, the type in which it is compared, and a member's value in that type.
  // Integers count as decimals.
  using Promotion = std::tuple<ValueType, ValueType, double>;

  const std::string& KeyOf(const Value& value) {
    key_.clear();
    AppendSortKey(value, key_);
    return key_;
  }

  void IndexValues() {
    Value spare;
    for (const TermId member : members_) {
      const Value& value = workbench_.Get(member, spare);
      if (value.is_number() && !value.is_exact() && std::isnan(value.floating())) continue;
      by_key_[KeyOf(value)].push_back(member);
      if (!value.is_number()) continue;
      for (const ValueType sought : {ValueType::kDecimal, ValueType::kFloat, ValueType::kDouble}) {
        const ValueType common = std::max(sought, value.type);
        if (common != ValueType::kDecimal)
          promoted_.emplace(sought, common, value.Promoted(common));
      }
    }
  }

  bool ContainsPromoted(const Value& number) const {
    if (number.is_exact() && !has_floating_) return false;
    const ValueType sought = std::max(number.type, ValueType::kDecimal);
    for (const ValueType common : {ValueType::kFloat, ValueType::kDouble}) {
      if (promoted_.contains(Promotion(sought, common, number.Promoted(common)))) return true;
    }
    return false;
  }

  const Workbench& workbench_;
  std::vector<TermId> members_;
  absl::flat_hash_set<TermId> ids_;
  bool has_error_ = false;
  bool has_unknown_ = false;
  bool has_untagged_ = false;
  bool has_floating_ = false;
  bool has_other_number_ = false;  // One that is not an inline integer.
  bool lacks_id_ = false;          // A computed resource or string has none.

  bool indexed_ = false;  // The next two are built when first needed.
  absl::flat_hash_map<std::string, std::vector<TermId>> by_key_;
  absl::flat_hash_set<Promotion> promoted_;
  std::string key_;
};

class InNode final : public ComputingNode {
 public:
  InNode(Workbench& workbench, Node& sought, std::span<const TermId> constants,
         std::vector<Node*> others)
      : ComputingNode(workbench),
        sought_(sought),
        constants_(workbench, constants),
        others_(std::move(others)) {}

 private:
  void Compute(Rows rows, TermId* result) override {
    const Operand ids = sought_.Evaluate(rows);
    SearchConstants(ids, rows, result);
    if (others_.empty()) return;
    undecided_.assign(rows.begin(), rows.end());
    for (Node* other : others_) {
      std::erase_if(undecided_, [result](uint32_t row) { return result[row] == kTrue; });
      CompareWith(ids, *other, result);
    }
  }

  void SearchConstants(Operand ids, Rows rows, TermId* result) {
    open_.clear();
    for (const uint32_t row : rows) {
      result[row] = constants_.Contains(ids[row]);
      if (result[row] == kNeedsValues) open_.push_back(row);
    }
    if (open_.empty()) return;
    const Operand loaded = sought_.Load(open_);
    Value spare;
    for (const uint32_t row : open_) {
      result[row] = constants_.Contains(workbench().Get(loaded[row], spare));
    }
  }

  void CompareWith(Operand ids, Node& other, TermId* result) {
    const auto merge = [result](uint32_t row, TermId truth) {
      if (truth != kFalse) result[row] = truth;
    };
    const Operand other_ids = other.Evaluate(undecided_);
    open_.clear();
    for (const uint32_t row : undecided_) {
      const TermId truth = EqualIds(ids[row], other_ids[row]);
      if (truth == kNeedsValues) {
        open_.push_back(row);
      } else {
        merge(row, truth);
      }
    }
    if (open_.empty()) return;
    const Operand left = sought_.Load(open_);
    const Operand right = other.Load(open_);
    Value left_spare;
    Value right_spare;
    for (const uint32_t row : open_) {
      merge(row, TruthId(Equal(workbench().Get(left[row], left_spare),
                               workbench().Get(right[row], right_spare))));
    }
  }

  Node& sought_;
  ConstantSet constants_;
  std::vector<Node*> others_;
  Selection undecided_;
  Selection open_;
};

}  // namespace

std::unique_ptr<Node> MakeInNode(Workbench& workbench, Node& sought,
                                 std::span<const TermId> constants, std::vector<Node*> others) {
  return std::make_unique<InNode>(workbench, sought, constants, std::move(others));
}

}  // namespace atl
