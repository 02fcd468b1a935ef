// A group is saved as:
//
//   type (1 byte) | count (varint) | three exact parts (sized text each) | high, low (8 bytes each)
//
// An error ends after its type, and only a float or a double has the last two.

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>

#include "common/exec/expr/grouped_accumulator.h"
#include "common/rdf/value/inline_id.h"

namespace atl {
namespace {

// A sum of doubles with twice their precision, so that the order of the rows, which differs from
// one plan to the next, hardly ever shows in the result.
struct WideSum {
  double high = 0;
  double low = 0;

  void Add(double addend) {
    const double sum = high + addend;
    const double part = sum - high;
    if (std::isfinite(sum)) low += (high - (sum - part)) + (addend - part);
    high = sum;
  }

  void AddProduct(double left, double right) {
    const double product = left * right;
    Add(product);
    if (right != 1 && std::isfinite(product)) low += std::fma(left, right, -product);
  }
};

struct OwnedDecimal {
  Decimal value;
  std::string text;  // Of a long value.
};

// The sum is that of its parts. The first two cannot overflow: each addend has 60 bits at most, and
// their count has 64.
struct Total {
  Int128 integers = 0;
  Int128 millionths = 0;
  std::unique_ptr<OwnedDecimal> other_exact;
  WideSum floating;
  uint64_t count = 0;
  ValueType type = ValueType::kInteger;  // kError once it has met anything but a number.
};

Decimal ExactSum(const Total& total, Scratch& scratch) {
  Decimal sum(total.integers);
  if (total.millionths != 0) {
    sum = Decimal::Apply(Arithmetic::kAdd, sum, Decimal(total.millionths, kInlineScale), scratch);
  }
  if (total.other_exact == nullptr) return sum;
  return Decimal::Apply(Arithmetic::kAdd, sum, total.other_exact->value, scratch);
}

class SumAccumulator final : public GroupedAccumulator<Total> {
 public:
  using GroupedAccumulator::GroupedAccumulator;

  absl::Status Add(const Batch& batch, std::span<const uint32_t> groups) override {
    Value spare;
    return AddRows(batch, groups, /*load=*/true, [&](Total& total, TermId id, uint64_t weight) {
      if (total.type == ValueType::kError || !Count(weight, total.count)) return;
      if (TagOf(id) == Tag::kInteger) {
        total.integers += Int128{IntegerOf(id)} * weight;
      } else if (TagOf(id) == Tag::kDecimal) {
        total.millionths += Int128{MillionthsOf(id)} * weight;
        total.type = std::max(total.type, ValueType::kDecimal);
      } else {
        AddValue(workbench().Get(id, spare), weight, total);
      }
    });
  }

  void Save(uint32_t group, std::string& out) const override {
    const Total& total = state_of(group);
    out.push_back(static_cast<char>(total.type));
    if (total.type == ValueType::kError) return;
    PutVarint(total.count, out);
    PutSized(total.integers != 0 ? Decimal(total.integers).ToString() : "", out);
    PutSized(total.millionths != 0 ? Decimal(total.millionths, kInlineScale).ToString() : "", out);
    PutSized(total.other_exact != nullptr ? total.other_exact->value.ToString() : "", out);
    if (total.type < ValueType::kFloat) return;
    PutOrdered(std::bit_cast<uint64_t>(total.floating.high), out);
    PutOrdered(std::bit_cast<uint64_t>(total.floating.low), out);
  }

 private:
  void MergeState(ByteReader& saved, Total& total) override {
    const auto type = static_cast<ValueType>(saved.Byte());
    if (type == ValueType::kError) {
      total.type = type;
      return;
    }
    if (type < ValueType::kInteger || type > ValueType::kDouble) saved.Fail();
    const bool counted = Count(saved.Varint(), total.count);
    for (int part = 0; part < 3; ++part) {
      const std::string_view text = saved.Sized();
      if (text.empty()) continue;
      const std::optional<Decimal> number = Decimal::Parse(text);
      if (!number) saved.Fail();
      if (number && counted) AddExact(*number, 1, total);
    }
    if (type >= ValueType::kFloat) {
      total.floating.Add(std::bit_cast<double>(saved.Ordered()));
      total.floating.low += std::bit_cast<double>(saved.Ordered());
    }
    if (total.type != ValueType::kError && saved.ok()) total.type = std::max(total.type, type);
  }

  TermId Result(const Total& total) override {
    if (total.type == ValueType::kError) return kUnbound;
    Value sum = Value::Exact(total.type, ExactSum(total, scratch()));
    if (total.type >= ValueType::kFloat) {
      WideSum floating = total.floating;
      floating.Add(sum.decimal().ToDouble());
      sum = Value::Floating(total.type, floating.high + floating.low);
    }
    if (function() == AggregateFunction::kAvg && total.count > 0) {
      sum = Calculate(Arithmetic::kDivide, sum, Value::Integer(total.count), scratch());
    }
    return workbench().Store(sum);
  }

  void AddValue(const Value& value, uint64_t weight, Total& total) {
    total.type = value.is_number() ? std::max(total.type, value.type) : ValueType::kError;
    if (value.is_exact()) {
      AddExact(value.decimal(), weight, total);
    } else if (value.is_number()) {
      total.floating.AddProduct(value.floating(), static_cast<double>(weight));
    }
  }

  void AddExact(const Decimal& number, uint64_t weight, Total& total) {
    if (const auto whole = number.ToScaled(0); whole && FitsInlineInteger(*whole)) {
      total.integers += Int128{*whole} * weight;
    } else if (const auto small = number.ToScaled(kInlineScale);
               small && FitsInlineInteger(*small)) {
      total.millionths += Int128{*small} * weight;
    } else if (scratch().Running()) {
      AddOther(Decimal::Apply(Arithmetic::kMultiply, number, Decimal(weight), scratch()), total);
    }
  }

  void AddOther(const Decimal& number, Total& total) {
    if (total.other_exact == nullptr) {
      total.other_exact = std::make_unique<OwnedDecimal>();
      Account(0, sizeof(OwnedDecimal));
    }
    OwnedDecimal& sum = *total.other_exact;
    sum.value = Decimal::Apply(Arithmetic::kAdd, sum.value, number, scratch());
    if (!sum.value.is_long()) return;
    const size_t former_size = sum.text.size();
    sum.text = sum.value.ToString();
    sum.value = Decimal::Parse(sum.text).value_or(Decimal());
    Account(former_size, sum.text.size());
  }
};

}  // namespace

std::unique_ptr<Accumulator> MakeSumAccumulator(const Aggregate& aggregate,
                                                std::span<const Variable> columns,
                                                const ExpressionContext& context) {
  return std::make_unique<SumAccumulator>(aggregate, columns, context);
}

}  // namespace atl
