// A group is saved as:
//
//   ID (8 bytes) | rank (sized) | if it has a rank and no ID: kind (1 byte), value, datatype and
//   language (sized each)

#include <string>

#include "common/exec/expr/grouped_accumulator.h"
#include "common/rdf/value/sort_key.h"

namespace atl {
namespace {

struct Detail {
  std::string rank;
  Term term;  // Unbound if the ID is known.

  size_t bytes() const {
    return sizeof(Detail) + rank.size() + term.value.size() + term.datatype.size();
  }
};

// The term that a group has chosen so far. An error is a choice too: it sorts below all terms.
struct Choice {
  TermId id = kUnbound;
  std::unique_ptr<Detail> detail;  // Null where the ID is enough.

  bool empty() const { return id == kUnbound && detail == nullptr; }
};

// The sort key, and then what orders the terms of one value, so that the choice among them does not
// depend on the order of the rows. Inline IDs of one tag order as their ranks do.
void MakeRank(const Value& value, TextArena& arena, std::string& rank) {
  rank.clear();
  AppendSortKey(value, rank);
  if (value.type < ValueType::kBoolean || value.is_unknown()) return;
  if (IsInline(value.id)) {
    rank.push_back('\0');
    PutOrdered(Bits(value.id), rank);
  } else {
    const TermView term = Spell(value, arena);
    rank.append(term.datatype).append(" ").append(term.value);
  }
}

class ChoiceAccumulator final : public GroupedAccumulator<Choice> {
 public:
  using GroupedAccumulator::GroupedAccumulator;

  absl::Status Add(const Batch& batch, std::span<const uint32_t> groups) override {
    if (function() == AggregateFunction::kSample) {
      return AddRows(batch, groups, /*load=*/false, [&](Choice& choice, TermId id, uint64_t) {
        if (choice.empty() && id != kUnbound) Offer(id, choice);
      });
    }
    return AddRows(batch, groups, /*load=*/true, [&](Choice& choice, TermId id, uint64_t) {
      if (!IsInline(id) || TagOf(id) != TagOf(choice.id)) {
        Offer(id, choice);
      } else if (Beats(id, choice.id)) {
        choice.id = id;
      }
    });
  }

  void Save(uint32_t group, std::string& out) const override {
    const Choice& choice = state_of(group);
    PutOrdered(Bits(choice.id), out);
    PutSized(choice.detail != nullptr ? choice.detail->rank : std::string_view(), out);
    if (choice.detail == nullptr || choice.id != kUnbound) return;
    const Term& term = choice.detail->term;
    out.push_back(static_cast<char>(term.kind));
    PutSized(term.value, out);
    PutSized(term.datatype, out);
    PutSized(term.language, out);
  }

 private:
  void MergeState(ByteReader& saved, Choice& choice) override {
    const TermId id{saved.Ordered()};
    const std::string_view rank = saved.Sized();
    TermView term;
    if (!rank.empty() && id == kUnbound) {
      term = {static_cast<TermKind>(saved.Byte()), saved.Sized(), saved.Sized(), saved.Sized()};
    }
    if (IsHandle(id) || term.kind > TermKind::kLiteral) saved.Fail();
    if (!saved.ok()) return;
    if (!rank.empty()) {
      if (Wins(rank, choice)) Choose(id, rank, term, choice);
    } else if (id != kUnbound) {
      Offer(id, choice);
    }
  }

  TermId Result(const Choice& choice) override {
    if (choice.id != kUnbound || choice.empty()) return choice.id;
    return workbench().Store(Value::Of(choice.detail->term.view()));
  }

  template <typename T>
  bool Beats(const T& candidate, const T& holder) const {
    return function() == AggregateFunction::kMin ? candidate < holder : holder < candidate;
  }

  // Only SAMPLE offers an ID that is not loaded.
  void Offer(TermId id, Choice& choice) {
    if (choice.empty() && id != kUnbound && !IsHandle(id)) {
      choice.id = id;
      return;
    }
    if (function() == AggregateFunction::kSample && !choice.empty()) return;
    Value spare;
    const Value& value = workbench().Get(id, spare);
    MakeRank(value, scratch().arena(), rank_);
    if (!Wins(rank_, choice)) return;
    Choose(value.id, rank_, value.id == kUnbound ? Spell(value, scratch().arena()) : TermView(),
           choice);
  }

  bool Wins(std::string_view rank, const Choice& choice) {
    if (choice.empty()) return true;
    if (function() == AggregateFunction::kSample) return false;
    if (choice.detail != nullptr) return Beats<std::string_view>(rank, choice.detail->rank);
    Value spare;
    MakeRank(workbench().Get(choice.id, spare), scratch().arena(), holder_rank_);
    return Beats<std::string_view>(rank, holder_rank_);
  }

  void Choose(TermId id, std::string_view rank, const TermView& term, Choice& choice) {
    const size_t former_bytes = choice.detail != nullptr ? choice.detail->bytes() : 0;
    choice.id = id;
    if (IsInline(id)) {
      choice.detail.reset();
    } else {
      if (choice.detail == nullptr) choice.detail = std::make_unique<Detail>();
      choice.detail->rank = rank;
      choice.detail->term = Term(term);
    }
    Account(former_bytes, choice.detail != nullptr ? choice.detail->bytes() : 0);
  }

  std::string rank_;
  std::string holder_rank_;
};

}  // namespace

std::unique_ptr<Accumulator> MakeChoiceAccumulator(const Aggregate& aggregate,
                                                   std::span<const Variable> columns,
                                                   const ExpressionContext& context) {
  return std::make_unique<ChoiceAccumulator>(aggregate, columns, context);
}

}  // namespace atl
