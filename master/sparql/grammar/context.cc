#include "master/sparql/grammar/context.h"

#include <algorithm>

#include "common/base/status.h"
#include "master/sparql/limits.h"

namespace atl::sparql {
namespace {

struct Limit {
  size_t most;
  std::string_view unit;
};

// In the order of Resource.
constexpr auto kLimits = std::to_array<Limit>({
    {kMaxTriplePatterns, "triple patterns"},
    {kMaxGroups, "groups"},
    {kMaxOperands, "operands and operators"},
    {kMaxValues, "values in VALUES"},
    {kMaxExpandedBytes, "bytes once its prefixes and abbreviations are written out"},
});

void FailAtLimit(TokenStream& tokens, const Limit& limit) {
  tokens.Fail(Cat("the query passes the limit of ", limit.most, " ", limit.unit));
}

}  // namespace

Context::Context(std::string_view text, std::string_view base)
    : tokens(text), prologue{.base = std::string(base)} {}

void Context::Spend(Resource resource, size_t amount) {
  const auto index = static_cast<size_t>(resource);
  spent_[index] += amount;
  if (spent_[index] > kLimits[index].most) FailAtLimit(tokens, kLimits[index]);
}

void Context::PlaceAbove(size_t& parent_depth, size_t child_depth) {
  parent_depth = std::max(parent_depth, child_depth + 1);
  if (parent_depth <= kMaxDepth) return;
  FailAtLimit(tokens, {kMaxDepth,
                       "levels of nesting; each OPTIONAL, MINUS or arithmetic operator in a chain "
                       "adds a level"});
}

Variable Context::NamedVariable(std::string_view name) {
  return CheckVariableLimit(scope.Named(name));
}

Variable Context::NewHiddenVariable() { return CheckVariableLimit(scope.NewHidden()); }

Variable Context::CheckVariableLimit(Variable variable) {
  if (scope.size() > kMaxVariables) FailAtLimit(tokens, {kMaxVariables, "variables"});
  return variable;
}

Nesting::Nesting(Context& context) : context_(context) {
  if (++context.nesting_ > kMaxDepth) FailAtLimit(context.tokens, {kMaxDepth, "levels of nesting"});
}

}  // namespace atl::sparql
