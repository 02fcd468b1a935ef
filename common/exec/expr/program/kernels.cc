#include "common/exec/expr/program/kernels.h"

#include <algorithm>
#include <functional>

#include "common/rdf/value/inline_id.h"

namespace atl {
namespace {

template <TermId (*kCompute)(TermId)>
size_t Unary(const Operand* arguments, Rows rows, TermId* result, uint32_t* open) {
  const Operand argument = arguments[0];
  size_t count = 0;
  for (const uint32_t row : rows) {
    result[row] = kCompute(argument[row]);
    if (result[row] == kNeedsValues) open[count++] = row;
  }
  return count;
}

template <TermId (*kCompute)(TermId, TermId)>
size_t Binary(const Operand* arguments, Rows rows, TermId* result, uint32_t* open) {
  const Operand left = arguments[0];
  const Operand right = arguments[1];
  size_t count = 0;
  for (const uint32_t row : rows) {
    result[row] = kCompute(left[row], right[row]);
    if (result[row] == kNeedsValues) open[count++] = row;
  }
  return count;
}

constexpr bool AreIntegers(TermId left, TermId right) {
  return TagOf(left) == Tag::kInteger && TagOf(right) == Tag::kInteger;
}
constexpr bool IsInlineNumber(TermId id) {
  return TagOf(id) == Tag::kInteger || TagOf(id) == Tag::kDecimal;
}
constexpr Int128 Millionths(TermId number) {
  return TagOf(number) == Tag::kDecimal ? MillionthsOf(number)
                                        : Int128{IntegerOf(number)} * kMillion;
}

// These require an ID that is no handle.
constexpr bool IsResource(TermId id) { return id != kUnbound && KindOf(id) != TermKind::kLiteral; }
constexpr bool HidesType(TermId id) {
  return TagOf(id) == Tag::kTyped || (TagOf(id) == Tag::kLocal && !IsResource(id));
}

constexpr TermId ErrorOrOpen(TermId left, TermId right) {
  return left == kUnbound || right == kUnbound ? kUnbound : kNeedsValues;
}

constexpr TermId Negate(TermId truth) {
  return TagOf(truth) == Tag::kBoolean ? TermId{Bits(truth) ^ 1} : truth;
}

template <typename Holds>
inline TermId CompareIds(TermId left, TermId right) {
  if (AreIntegers(left, right)) return BooleanId(Holds()(left, right));
  if (TagOf(left) == TagOf(right) && IsInline(left)) {
    return BooleanId(Holds()(RankOf(left), RankOf(right)));
  }
  if (IsInlineNumber(left) && IsInlineNumber(right)) {
    return BooleanId(Holds()(Millionths(left), Millionths(right)));
  }
  return ErrorOrOpen(left, right);
}

inline TermId Equals(TermId left, TermId right) {
  if (TagOf(left) == TagOf(right) && (TagOf(left) == Tag::kIri || TagOf(left) == Tag::kInteger)) {
    return BooleanId(left == right);
  }
  if (left == kUnbound || right == kUnbound) return kUnbound;
  if (IsHandle(left) || IsHandle(right)) return kNeedsValues;
  if (IsInline(left) && IsInline(right)) {
    const TermId equal = CompareIds<std::equal_to<>>(left, right);
    // Whether two dates that start together are equal depends on their zones.
    const bool may_differ = TagOf(left) == Tag::kDate && left != right;
    return may_differ && equal == BooleanId(true) ? kNeedsValues : equal;
  }
  const bool by_identity = IsResource(left) || IsResource(right) || TagOf(left) == Tag::kTagged ||
                           TagOf(right) == Tag::kTagged || (!HidesType(left) && !HidesType(right));
  return by_identity ? BooleanId(left == right) : kNeedsValues;
}

// For when one of the two is a constant simple string, though its local ID does not show it.
inline TermId EqualsLocalString(TermId left, TermId right) {
  if (TagOf(left) == Tag::kString || TagOf(right) == Tag::kString) return BooleanId(false);
  return Equals(left, right);
}

template <TermId (*kEquals)(TermId, TermId)>
inline TermId Differs(TermId left, TermId right) {
  return Negate(kEquals(left, right));
}

inline TermId SameIds(TermId left, TermId right) {
  if (left == kUnbound || right == kUnbound) return kUnbound;
  return IsHandle(left) || IsHandle(right) ? kNeedsValues : BooleanId(left == right);
}

constexpr TermId IntegerResult(int64_t value) {
  return FitsInlineInteger(value) ? IntegerId(value) : kNeedsValues;
}

constexpr TermId DecimalResult(Int128 wide_millionths) {
  const auto millionths = static_cast<int64_t>(wide_millionths);
  if (millionths != wide_millionths || !FitsInlineDecimal(millionths)) return kNeedsValues;
  return DecimalId(millionths, ShortestScale(millionths, 1));
}

template <typename Combine>
inline TermId AddIds(TermId left, TermId right) {
  if (AreIntegers(left, right)) return IntegerResult(Combine()(IntegerOf(left), IntegerOf(right)));
  if (!IsInlineNumber(left) || !IsInlineNumber(right)) return ErrorOrOpen(left, right);
  return DecimalResult(Combine()(Millionths(left), Millionths(right)));
}

inline TermId MultiplyIds(TermId left, TermId right) {
  if (!IsInlineNumber(left) || !IsInlineNumber(right)) return ErrorOrOpen(left, right);
  const auto factor = [](TermId id) {
    return TagOf(id) == Tag::kInteger ? IntegerOf(id) : MillionthsOf(id);
  };
  int64_t product = 0;
  if (__builtin_mul_overflow(factor(left), factor(right), &product)) return kNeedsValues;
  if (AreIntegers(left, right)) return IntegerResult(product);
  if (TagOf(left) != TagOf(right)) return DecimalResult(product);
  return product % kMillion == 0 ? DecimalResult(product / kMillion) : kNeedsValues;
}

inline TermId Truth(TermId id) {
  if (TagOf(id) == Tag::kBoolean || id == kUnbound) return id;
  if (IsInlineNumber(id)) return BooleanId(Millionths(id) != 0);
  return IsStoredResource(id) ? kUnbound : kNeedsValues;
}

inline TermId Not(TermId id) { return Negate(Truth(id)); }

inline TermId IsBound(TermId id) { return BooleanId(id != kUnbound); }

template <TermKind kKind>
inline TermId HasKind(TermId id) {
  if (id == kUnbound) return kUnbound;
  return IsHandle(id) ? kNeedsValues : BooleanId(KindOf(id) == kKind);
}

inline TermId IsNumeric(TermId id) {
  if (id == kUnbound) return kUnbound;
  return IsHandle(id) || HidesType(id) ? kNeedsValues : BooleanId(IsInlineNumber(id));
}

inline TermId Str(TermId id) { return TagOf(id) == Tag::kString ? id : kNeedsValues; }

bool IsLocalString(const Expression& expression) {
  const Term& term = expression.constant;
  return expression.function == Function::kConstant &&
         TagOf(expression.constant_id) == Tag::kLocal && term.kind == TermKind::kLiteral &&
         term.datatype.empty() && term.language.empty();
}

}  // namespace

Kernel FindKernel(const Expression& call) {
  switch (call.function) {
    case Function::kEqual:
      return std::ranges::any_of(call.arguments, IsLocalString) ? Binary<EqualsLocalString>
                                                                : Binary<Equals>;
    case Function::kNotEqual:
      return std::ranges::any_of(call.arguments, IsLocalString) ? Binary<Differs<EqualsLocalString>>
                                                                : Binary<Differs<Equals>>;
    case Function::kLess:
      return Binary<CompareIds<std::less<>>>;
    case Function::kLessOrEqual:
      return Binary<CompareIds<std::less_equal<>>>;
    case Function::kGreater:
      return Binary<CompareIds<std::greater<>>>;
    case Function::kGreaterOrEqual:
      return Binary<CompareIds<std::greater_equal<>>>;
    case Function::kSameTerm:
      return Binary<SameIds>;
    case Function::kAdd:
      return Binary<AddIds<std::plus<>>>;
    case Function::kSubtract:
      return Binary<AddIds<std::minus<>>>;
    case Function::kMultiply:
      return Binary<MultiplyIds>;
    case Function::kNot:
      return Unary<Not>;
    case Function::kBound:
      return Unary<IsBound>;
    case Function::kIsIri:
      return Unary<HasKind<TermKind::kIri>>;
    case Function::kIsBlank:
      return Unary<HasKind<TermKind::kBlank>>;
    case Function::kIsLiteral:
      return Unary<HasKind<TermKind::kLiteral>>;
    case Function::kIsNumeric:
      return Unary<IsNumeric>;
    case Function::kStr:
      return Unary<Str>;
    default:
      return nullptr;
  }
}

Kernel TruthKernel() { return Unary<Truth>; }

TermId EqualIds(TermId left, TermId right) { return Equals(left, right); }

}  // namespace atl
