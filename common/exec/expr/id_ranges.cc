#include "common/exec/expr/id_ranges.h"

#include <algorithm>
#include <compare>

#include "common/rdf/value/comparison.h"
#include "common/rdf/value/inline_id.h"

namespace atl {
namespace {

using Ranges = std::vector<IdRange>;

// The outcomes of comparing the variable with the constant that a condition accepts.
struct Accepted {
  bool less = false;
  bool equal = false;
  bool greater = false;
};

std::optional<Accepted> AcceptedBy(Function function) {
  switch (function) {
    case Function::kLess:
      return Accepted{.less = true};
    case Function::kLessOrEqual:
      return Accepted{.less = true, .equal = true};
    case Function::kEqual:
      return Accepted{.equal = true};
    case Function::kGreaterOrEqual:
      return Accepted{.equal = true, .greater = true};
    case Function::kGreater:
      return Accepted{.greater = true};
    default:
      return std::nullopt;
  }
}

bool IsComparable(std::string_view iri, const Value& constant) {
  const Datatype* datatype = FindDatatype(iri);
  if (datatype == nullptr) return false;
  if (constant.is_number()) {
    return datatype->type >= ValueType::kInteger && datatype->type <= ValueType::kDouble;
  }
  return datatype->type == ValueType::kMoment && datatype->moment_kind == constant.moment().kind;
}

// Adds a range that lies past the others.
void Append(IdRange range, Ranges& ranges) {
  if (!ranges.empty() && Bits(ranges.back().last) + 1 == Bits(range.first)) {
    ranges.back().last = range.last;
  } else {
    ranges.push_back(range);
  }
}

// Searching with the filter's own comparison keeps the two in step, however promotion rounds.
void AppendInline(Tag tag, Accepted accepted, const Value& constant, Ranges& ranges) {
  const int shift = SpellingBits(tag);
  const auto id_of = [&](uint64_t rank) { return TermId{Bits(MakeId(tag, 0)) + (rank << shift)}; };
  // No date lies further out, and the seconds of one that did would overflow.
  const uint64_t middle = kIntegerBias >> shift;
  const uint64_t reach = tag == Tag::kDate ? uint64_t{1} << 52 : middle;
  const auto first_past = [&](bool (*precedes)(std::partial_ordering)) {
    uint64_t low = middle - reach;
    for (uint64_t high = middle + reach; low < high;) {
      const uint64_t rank = low + (high - low) / 2;
      const auto order = Compare(Value::OfInline(id_of(rank)), constant);
      if (order && precedes(*order)) {
        low = rank + 1;
      } else {
        high = rank;
      }
    }
    return low;
  };
  const uint64_t begin =
      accepted.less ? middle - reach : first_past(accepted.equal ? std::is_lt : std::is_lteq);
  const uint64_t end =
      accepted.greater ? middle + reach : first_past(accepted.equal ? std::is_lteq : std::is_lt);
  if (begin < end) Append({id_of(begin), TermId{Bits(id_of(end)) - 1}}, ranges);
}

std::optional<Ranges> RangesOfComparison(const Expression& condition, Variable variable) {
  std::optional<Accepted> accepted = AcceptedBy(condition.function);
  if (!accepted || condition.arguments.size() != 2) return std::nullopt;
  const bool mirrored = condition.arguments[0].function == Function::kConstant;
  const Expression& subject = condition.arguments[mirrored ? 1 : 0];
  const Expression& bound = condition.arguments[mirrored ? 0 : 1];
  if (subject.function != Function::kVariable || subject.variable != variable ||
      bound.function != Function::kConstant) {
    return std::nullopt;
  }
  if (mirrored) std::swap(accepted->less, accepted->greater);
  const Value constant = Value::Of(bound.constant.view());
  if (!constant.is_number() && constant.type != ValueType::kMoment) return std::nullopt;

  Ranges ranges;
  for (uint32_t annotation = 0; annotation < kFixedDatatypes.size(); ++annotation) {
    if (!IsComparable(kFixedDatatypes[annotation], constant)) continue;
    Append({MakeId(Tag::kTyped, annotation, 0),
            MakeId(Tag::kTyped, annotation, (uint64_t{1} << kIndexBits) - 1)},
           ranges);
  }
  for (const Tag tag : {Tag::kInteger, Tag::kDecimal, Tag::kDate, Tag::kDateTime, Tag::kTime}) {
    if (IsComparable(InlineDatatype(tag), constant)) AppendInline(tag, *accepted, constant, ranges);
  }
  return ranges;
}

Ranges Intersect(const Ranges& left, const Ranges& right) {
  Ranges common;
  for (const IdRange& one : left) {
    for (const IdRange& other : right) {
      const IdRange overlap{std::max(one.first, other.first), std::min(one.last, other.last)};
      if (overlap.first <= overlap.last) common.push_back(overlap);
    }
  }
  return common;
}

}  // namespace

std::optional<Ranges> RangesSatisfying(std::span<const Expression> conditions, Variable variable) {
  std::optional<Ranges> all;
  for (const Expression& condition : conditions) {
    std::optional<Ranges> ranges = condition.function == Function::kAnd
                                       ? RangesSatisfying(condition.arguments, variable)
                                       : RangesOfComparison(condition, variable);
    if (ranges) all = all ? Intersect(*all, *ranges) : *std::move(ranges);
  }
  return all;
}

}  // namespace atl
