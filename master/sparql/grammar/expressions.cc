#include "master/sparql/grammar/expressions.h"

#include <array>
#include <optional>
#include <utility>

#include "common/base/status.h"
#include "master/sparql/grammar/aggregates.h"
#include "master/sparql/grammar/functions.h"
#include "master/sparql/grammar/patterns.h"
#include "master/sparql/grammar/terms.h"

namespace atl::sparql {
namespace {

enum class Precedence : uint8_t { kNone, kOr, kAnd, kComparison, kSum, kProduct };

struct Operator {
  std::string_view spelling;
  Function function;
  Precedence precedence;
};

constexpr auto kOperators = std::to_array<Operator>({
    {"||", Function::kOr, Precedence::kOr},
    {"&&", Function::kAnd, Precedence::kAnd},
    {"=", Function::kEqual, Precedence::kComparison},
    {"!=", Function::kNotEqual, Precedence::kComparison},
    {"<", Function::kLess, Precedence::kComparison},
    {"<=", Function::kLessOrEqual, Precedence::kComparison},
    {">", Function::kGreater, Precedence::kComparison},
    {">=", Function::kGreaterOrEqual, Precedence::kComparison},
    {"IN", Function::kIn, Precedence::kComparison},
    {"NOT", Function::kIn, Precedence::kComparison},
    {"+", Function::kAdd, Precedence::kSum},
    {"-", Function::kSubtract, Precedence::kSum},
    {"*", Function::kMultiply, Precedence::kProduct},
    {"/", Function::kDivide, Precedence::kProduct},
});

const Operator* FindOperator(const Token& token) {
  for (const Operator& candidate : kOperators) {
    if (token.Is(candidate.spelling)) return &candidate;
  }
  return nullptr;
}

void AddArgument(Context& context, ParsedExpression& call, ParsedExpression&& argument) {
  context.PlaceAbove(call.depth, argument.depth);
  call.tree.arguments.push_back(std::move(argument.tree));
}

// Makes `expression` the first argument of a call that takes its place.
void Wrap(Context& context, Function function, ParsedExpression& expression) {
  context.Spend(Resource::kOperands);
  ParsedExpression argument = std::exchange(expression, {.tree = {.function = function}});
  expression.tree.arguments.reserve(2);
  AddArgument(context, expression, std::move(argument));
}

void ParseArguments(Context& context, ParsedExpression& call) {
  TokenStream& tokens = context.tokens;
  tokens.Expect("(");
  if (tokens.Accept(")")) return;
  if (call.tree.function == Function::kCall && tokens.At("DISTINCT")) {
    tokens.Fail("DISTINCT makes this a custom aggregate, and Atoll has none");
  }
  do {
    AddArgument(context, call, ParseExpression(context));
  } while (tokens.Accept(","));
  if (!tokens.Accept(")")) tokens.FailExpecting(R"-("," or ")")-");
}

void CheckArity(Context& context, const BuiltIn& built_in, size_t count, size_t offset) {
  const size_t least = built_in.least_arguments;
  const size_t most = built_in.most_arguments;
  if (count >= least && count <= most) return;
  const std::string range = least == most ? Cat(least) : Cat(least, " or ", most);
  context.tokens.FailAt(offset, Cat(built_in.name, " takes ", range,
                                    range == "1" ? " argument" : " arguments", ", not ", count));
}

void ParseBuiltInCall(Context& context, const BuiltIn& built_in, ParsedExpression& call) {
  TokenStream& tokens = context.tokens;
  const size_t offset = tokens.Take().offset;
  call.tree.function = built_in.function;
  if (built_in.function == Function::kBound) {
    tokens.Expect("(");
    AddArgument(context, call, VariableExpression(ParseVariable(context)));
    tokens.Expect(")");
    return;
  }
  if (built_in.function == Function::kIri && !context.prologue.base.empty()) {
    context.Spend(Resource::kExpandedBytes, context.prologue.base.size());
    call.tree.constant = IriTerm(context.prologue.base);
  }
  ParseArguments(context, call);
  CheckArity(context, built_in, call.tree.arguments.size(), offset);
}

void ParseExists(Context& context, ParsedExpression& exists) {
  const bool negated = context.tokens.Accept("NOT");
  context.tokens.Expect("EXISTS");
  Aggregates* const outer = std::exchange(context.aggregates, nullptr);
  ParsedPattern pattern = ParseGroupOutOfScope(context);
  context.aggregates = outer;

  exists.tree.function = Function::kExists;
  exists.tree.pattern = static_cast<uint32_t>(context.exists_patterns.size());
  context.exists_patterns.push_back(std::move(pattern.tree));
  context.PlaceAbove(exists.depth, pattern.depth);
  if (negated) Wrap(context, Function::kNot, exists);
}

void SetVariable(Variable variable, Expression& expression) {
  expression.function = Function::kVariable;
  expression.variable = variable;
}

// Fills in `primary`, rather than returning it, to keep the frames of deep expressions small.
void ParseUnbracketedPrimary(Context& context, ParsedExpression& primary) {
  TokenStream& tokens = context.tokens;
  context.Spend(Resource::kOperands);
  if (tokens.At(TokenKind::kVariable)) {
    SetVariable(ParseVariable(context), primary.tree);
  } else if (AtLiteral(tokens)) {
    primary.tree.constant = ParseLiteral(context);
  } else if (AtIri(tokens)) {
    primary.tree.constant.kind = TermKind::kIri;
    primary.tree.constant.value = ParseIri(context);
    if (!tokens.At("(")) return;
    primary.tree.function = Function::kCall;
    ParseArguments(context, primary);
  } else if (tokens.At("EXISTS") || tokens.At("NOT")) {
    ParseExists(context, primary);
  } else if (const BuiltIn* built_in = FindBuiltIn(tokens.token())) {
    ParseBuiltInCall(context, *built_in, primary);
  } else if (const auto aggregate = FindAggregate(tokens.token())) {
    SetVariable(ParseAggregate(context, *aggregate), primary.tree);
  } else {
    tokens.FailExpecting("an expression");
  }
}

ParsedExpression ParsePrimary(Context& context) {
  const bool bracketed = context.tokens.At("(");
  ParsedExpression primary = bracketed ? ParseBracketedExpression(context) : ParsedExpression();
  if (!bracketed) ParseUnbracketedPrimary(context, primary);
  return primary;
}

std::optional<Function> AcceptUnaryOperator(TokenStream& tokens) {
  if (tokens.Accept("!")) return Function::kNot;
  if (tokens.Accept("+")) return Function::kUnaryPlus;
  if (tokens.Accept("-")) return Function::kUnaryMinus;
  return std::nullopt;
}

ParsedExpression ParseUnary(Context& context) {
  const std::optional<Function> function = AcceptUnaryOperator(context.tokens);
  ParsedExpression operand = ParsePrimary(context);
  if (function) Wrap(context, *function, operand);
  return operand;
}

void ParseMembership(Context& context, ParsedExpression& value) {
  const bool negated = context.tokens.Accept("NOT");
  context.tokens.Expect("IN");
  Wrap(context, Function::kIn, value);
  ParseArguments(context, value);
  if (negated) Wrap(context, Function::kNot, value);
}

// Takes operands for as long as the operators between them bind more tightly than `floor`.
ParsedExpression ParseOperations(Context& context, Precedence floor) {
  TokenStream& tokens = context.tokens;
  ParsedExpression left = ParseUnary(context);
  for (Precedence last = Precedence::kNone;;) {
    tokens.SplitSignFromNumber();
    const Operator* next = FindOperator(tokens.token());
    if (next == nullptr || next->precedence <= floor) break;
    if (last == Precedence::kComparison && next->precedence >= last) {
      tokens.Fail("a comparison needs brackets around it to be an operand");
    }
    last = next->precedence;
    if (next->function == Function::kIn) {
      ParseMembership(context, left);
      continue;
    }
    tokens.Advance();
    const bool is_list = last <= Precedence::kAnd && left.tree.function == next->function;
    if (!is_list) Wrap(context, next->function, left);
    AddArgument(context, left, ParseOperations(context, last));
  }
  return left;
}

}  // namespace

ParsedExpression ParseExpression(Context& context) {
  const Nesting nesting(context);
  return ParseOperations(context, Precedence::kNone);
}

bool AtConstraint(const TokenStream& tokens) {
  return tokens.At("(") || AtIri(tokens) || tokens.At("EXISTS") || tokens.At("NOT") ||
         FindBuiltIn(tokens.token()) != nullptr || FindAggregate(tokens.token()).has_value();
}

ParsedExpression ParseConstraint(Context& context) {
  TokenStream& tokens = context.tokens;
  if (!AtConstraint(tokens)) tokens.FailExpecting("an expression in brackets or a function call");
  const bool needs_arguments = AtIri(tokens);
  ParsedExpression constraint = ParsePrimary(context);
  if (needs_arguments && constraint.tree.function != Function::kCall) tokens.Expect("(");
  return constraint;
}

ParsedExpression ParseBracketedExpression(Context& context) {
  context.tokens.Expect("(");
  ParsedExpression expression = ParseExpression(context);
  context.tokens.Expect(")");
  return expression;
}

ParsedExpression VariableExpression(Variable variable) {
  ParsedExpression expression;
  SetVariable(variable, expression.tree);
  return expression;
}

}  // namespace atl::sparql
