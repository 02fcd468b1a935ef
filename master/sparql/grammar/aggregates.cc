#include "master/sparql/grammar/aggregates.h"

#include <algorithm>
#include <utility>

#include "master/sparql/grammar/expressions.h"
#include "master/sparql/grammar/terms.h"

namespace atl::sparql {
namespace {

bool CanBeShared(const Aggregate& aggregate) {
  if (aggregate.function == AggregateFunction::kCountRows) return true;
  return aggregate.function != AggregateFunction::kGroupConcat &&
         aggregate.argument.function == Function::kVariable;
}

}  // namespace

Variable Aggregates::Add(Context& context, Measured<Aggregate>&& aggregate) {
  Aggregate& added = aggregate.tree;
  if (CanBeShared(added)) {
    const auto [place, is_new] =
        shared_.try_emplace(std::tuple(added.function, added.distinct, added.argument.variable));
    if (!is_new) return place->second;
    added.result = place->second = context.NewHiddenVariable();
  } else {
    added.result = context.NewHiddenVariable();
  }
  depth_ = std::max(depth_, aggregate.depth);
  return list_.emplace_back(std::move(added)).result;
}

void Aggregates::MoveTo(Context& context, ParsedPattern& group) {
  context.PlaceAbove(group.depth, depth_);
  group.tree.aggregates = std::move(list_);
}

Variable ParseAggregate(Context& context, AggregateFunction function) {
  TokenStream& tokens = context.tokens;
  if (context.aggregates == nullptr) {
    tokens.Fail("an aggregate can stand only in SELECT, HAVING or ORDER BY, and not in another");
    return context.NewHiddenVariable();
  }
  tokens.Advance();
  tokens.Expect("(");
  Measured<Aggregate> aggregate{.tree = {.function = function}};
  aggregate.tree.distinct = tokens.Accept("DISTINCT");
  if (function == AggregateFunction::kCount && tokens.Accept("*")) {
    aggregate.tree.function = AggregateFunction::kCountRows;
  } else {
    Aggregates* const outer = std::exchange(context.aggregates, nullptr);
    ParsedExpression argument = ParseExpression(context);
    context.aggregates = outer;
    aggregate.tree.argument = std::move(argument.tree);
    aggregate.depth = argument.depth;
  }
  if (function == AggregateFunction::kGroupConcat && tokens.Accept(";")) {
    tokens.Expect("SEPARATOR");
    tokens.Expect("=");
    aggregate.tree.separator = ParseString(context);
  }
  tokens.Expect(")");
  return context.aggregates->Add(context, std::move(aggregate));
}

}  // namespace atl::sparql
