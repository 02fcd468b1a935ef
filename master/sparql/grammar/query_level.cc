#include "master/sparql/grammar/query_level.h"

#include <charconv>
#include <limits>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/sparql/grammar/expressions.h"
#include "master/sparql/grammar/patterns.h"
#include "master/sparql/grammar/terms.h"
#include "master/sparql/grammar/values.h"

namespace atl::sparql {
namespace {

// Does not look inside EXISTS, whose variables may be its own.
template <typename Visitor>
void VisitVariables(Expression& expression, const Visitor& visit) {
  if (expression.function == Function::kVariable) visit(expression.variable);
  for (Expression& argument : expression.arguments) VisitVariables(argument, visit);
}

bool AtCondition(const TokenStream& tokens) {
  return tokens.At(TokenKind::kVariable) || AtConstraint(tokens);
}

ParsedExpression ParseVariableOrConstraint(Context& context) {
  if (!AtCondition(context.tokens)) {
    context.tokens.FailExpecting("a variable, an expression in brackets or a function call");
  }
  if (!context.tokens.At(TokenKind::kVariable)) return ParseConstraint(context);
  context.Spend(Resource::kOperands);
  return VariableExpression(ParseVariable(context));
}

// Saturates where no result reaches, and where an offset and a limit can still be added.
uint64_t ParseCount(TokenStream& tokens) {
  const std::string_view digits = tokens.token().text;
  if (!tokens.At(TokenKind::kInteger) || tokens.token().has_sign()) {
    tokens.FailExpecting("a whole number with no sign");
    return 0;
  }
  int64_t count = std::numeric_limits<int64_t>::max();
  std::from_chars(digits.data(), digits.data() + digits.size(), count);
  tokens.Advance();
  return count;
}

}  // namespace

QueryLevel::QueryLevel(Context& context)
    : context_(context), tokens_(context.tokens), start_(context.scope.mark()) {}

void QueryLevel::ParseSelectClause() {
  projects_ = true;
  tokens_.Expect("SELECT");
  if (tokens_.Accept("DISTINCT")) {
    deduplication_ = Pattern::Kind::kDistinct;
  } else if (tokens_.Accept("REDUCED")) {
    deduplication_ = Pattern::Kind::kReduced;
  }
  if (tokens_.At("*")) {
    star_offset_ = tokens_.Take().offset;
    return;
  }
  constexpr size_t kUsualItems = 4;
  items_.reserve(kUsualItems);
  context_.aggregates = &aggregates_;
  while (tokens_.At(TokenKind::kVariable) || tokens_.At("(")) ParseSelectItem();
  context_.aggregates = nullptr;
  if (tokens_.At(TokenKind::kWord) && AtConstraint(tokens_)) {
    tokens_.Fail("an expression in SELECT needs brackets and a name: (expression AS ?name)");
  }
  if (items_.empty()) tokens_.FailExpecting(R"("*", a variable or (expression AS ?name))");
}

void QueryLevel::ParseSelectItem() {
  context_.Spend(Resource::kOperands);
  SelectItem& item = items_.emplace_back();
  if (tokens_.Accept("(")) {
    item.expression_offset = tokens_.token().offset;
    item.expression = ParseExpression(context_);
    tokens_.Expect("AS");
  }
  item.variable_offset = tokens_.token().offset;
  item.variable = ParseVariable(context_);
  if (item.expression) tokens_.Expect(")");
}

ParsedPattern QueryLevel::ParseModifiers(ParsedPattern&& pattern) {
  if (tokens_.Accept("GROUP")) {
    tokens_.Expect("BY");
    do {
      ParseGroupCondition(pattern);
    } while (AtCondition(tokens_));
  }
  context_.aggregates = &aggregates_;
  if (tokens_.Accept("HAVING")) {
    do {
      having_.push_back(ParseConstraint(context_));
    } while (AtConstraint(tokens_));
  }
  if (tokens_.Accept("ORDER")) {
    tokens_.Expect("BY");
    do {
      ParseOrderCondition();
    } while (AtCondition(tokens_) || tokens_.At("ASC") || tokens_.At("DESC"));
  }
  context_.aggregates = nullptr;
  ParseSlice();
  ParsedPattern values = tokens_.Accept("VALUES") ? ParseValues(context_) : ParsedPattern();
  if (tokens_.failed()) return std::move(pattern);

  grouped_ = !keys_.empty() || !aggregates_.empty();
  if (grouped_) ApplyGroup(pattern, values.tree.variables);
  Filter(context_, pattern, std::move(having_));
  JoinValues(context_, pattern, std::move(values));
  ApplySelectItems(pattern);
  ApplySolutionModifiers(pattern);
  return std::move(pattern);
}

void QueryLevel::ParseGroupCondition(ParsedPattern& pattern) {
  const bool bracketed = tokens_.Accept("(");
  ParsedExpression key =
      bracketed ? ParseExpression(context_) : ParseVariableOrConstraint(context_);
  const bool is_variable = key.tree.function == Function::kVariable;
  if (bracketed && tokens_.Accept("AS")) {
    const size_t offset = tokens_.token().offset;
    keys_.push_back(ParseVariable(context_));
    if (!is_variable || key.tree.variable != keys_.back()) {
      AssignVariable(context_, start_, keys_.back(), offset);
      Extend(context_, pattern, keys_.back(), std::move(key));
    }
  } else if (is_variable) {
    keys_.push_back(key.tree.variable);
  } else {
    keys_.push_back(context_.NewHiddenVariable());
    Extend(context_, pattern, keys_.back(), std::move(key));
  }
  if (bracketed) tokens_.Expect(")");
}

void QueryLevel::ParseOrderCondition() {
  const bool descending = tokens_.Accept("DESC");
  const bool bracketed = descending || tokens_.Accept("ASC");
  order_.push_back(
      {bracketed ? ParseBracketedExpression(context_) : ParseVariableOrConstraint(context_),
       descending});
}

void QueryLevel::ParseSlice() {
  if (tokens_.Accept("LIMIT")) limit_ = ParseCount(tokens_);
  if (tokens_.Accept("OFFSET")) offset_ = ParseCount(tokens_);
  if (!limit_ && tokens_.Accept("LIMIT")) limit_ = ParseCount(tokens_);
}

void QueryLevel::ApplyGroup(ParsedPattern& pattern, const std::vector<Variable>& values_variables) {
  Wrap(context_, Pattern::Kind::kGroup, pattern);
  absl::flat_hash_set<Variable> visible;
  for (Variable key : keys_) {
    if (visible.insert(key).second) pattern.tree.variables.push_back(key);
  }

  // Section 18.2.4.1 reads a variable that the group hides as a SAMPLE of it.
  const auto sample = [&](Variable& variable) {
    if (visible.contains(variable) || !context_.scope.BoundSince(start_, variable)) return;
    variable = aggregates_.Add(context_, {.tree = {.function = AggregateFunction::kSample,
                                                   .argument = VariableExpression(variable).tree}});
  };
  for (ParsedExpression& condition : having_) VisitVariables(condition.tree, sample);
  visible.insert(values_variables.begin(), values_variables.end());
  for (const SelectItem& item : items_) visible.insert(item.variable);
  for (OrderCondition& condition : order_) VisitVariables(condition.expression.tree, sample);
  aggregates_.MoveTo(context_, pattern);

  context_.scope.Forget(start_);
  for (Variable key : pattern.tree.variables) context_.scope.Bind(key);
}

void QueryLevel::ApplySelectItems(ParsedPattern& pattern) {
  Scope& scope = context_.scope;
  if (star_offset_) {
    if (grouped_) {
      tokens_.FailAt(*star_offset_, "SELECT * cannot be used with GROUP BY or an aggregate");
    }
    selected_ = scope.NamedSince(start_);
    context_.Spend(Resource::kOperands, selected_.size());
    return;
  }
  const Scope::Mark select_start = scope.mark();
  selected_.reserve(items_.size());
  for (SelectItem& item : items_) {
    if (!scope.BoundSince(select_start, item.variable)) selected_.push_back(item.variable);
    if (item.expression) {
      VisitVariables(item.expression->tree,
                     [&](Variable variable) { CheckGrouped(variable, item.expression_offset); });
      AssignVariable(context_, start_, item.variable, item.variable_offset);
      Extend(context_, pattern, item.variable, *std::move(item.expression));
    } else {
      CheckGrouped(item.variable, item.variable_offset);
      scope.Bind(item.variable);
    }
  }
}

void QueryLevel::CheckGrouped(Variable variable, size_t offset) {
  const std::string_view name = context_.scope.name(variable);
  if (!grouped_ || name.empty() || context_.scope.BoundSince(start_, variable)) return;
  if (tokens_.failed()) return;
  tokens_.FailAt(offset, Cat(QuoteForMessage(Cat("?", name)),
                             " is not grouped: add it to GROUP BY, or put it in an aggregate such "
                             "as SAMPLE"));
}

void QueryLevel::ApplySolutionModifiers(ParsedPattern& pattern) {
  if (!order_.empty()) Wrap(context_, Pattern::Kind::kOrderBy, pattern);
  for (OrderCondition& condition : order_) {
    context_.PlaceAbove(pattern.depth, condition.expression.depth);
    pattern.tree.order.push_back({std::move(condition.expression.tree), condition.descending});
  }
  if (projects_) {
    Wrap(context_, Pattern::Kind::kProject, pattern);
    pattern.tree.variables = selected_;
  }
  if (deduplication_) Wrap(context_, *deduplication_, pattern);
  if (limit_ || offset_.value_or(0) > 0) {
    Wrap(context_, Pattern::Kind::kSlice, pattern);
    pattern.tree.offset = offset_.value_or(0);
    pattern.tree.limit = limit_;
  }
}

void ParseSubquery(Context& context, ParsedPattern& pattern) {
  const Nesting nesting(context);
  const Scope::Mark start = context.scope.mark();
  context.scope.EnterSubquery();
  QueryLevel level(context);
  level.ParseSelectClause();
  pattern = level.ParseModifiers(ParseWhereClause(context));
  context.scope.Forget(start);
  context.scope.LeaveSubquery(level.selected());
}

}  // namespace atl::sparql
