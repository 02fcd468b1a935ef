#include "master/sparql/grammar/context.h"

#include <algorithm>

#include "common/base/status.h"
#include "master/sparql/limits.h"

namespace atl::sparql {
namespace {

struct Limit {
  size_t in_unit;
  size_t in_update;
  std::string_view what;
};

// In the order of Resource.
constexpr auto kLimits = std::to_array<Limit>({
    {kMaxOperations, kMaxOperations, "operations"},
    {kMaxDataStatements, kMaxDataStatements, "statements of data; load them from a file instead"},
    {kMaxTriplePatterns, kMaxUpdateTriplePatterns, "triple patterns"},
    {kMaxGroups, kMaxUpdateGroups, "groups"},
    {kMaxOperands, kMaxUpdateOperands, "operands and operators"},
    {kMaxValues, kMaxUpdateValues, "values in VALUES"},
    {kMaxExpandedBytes, kMaxUpdateExpandedBytes,
     "bytes once its prefixes and abbreviations are written out"},
});

}  // namespace

Context::Context(std::string_view text, std::string_view base)
    : tokens(text), prologue{.base = std::string(base)} {}

void Context::BeginUnit(Unit unit) {
  unit_ = unit;
  spent_in_unit_ = {};
  first_bgp_of_unit = bgp_count;
}

void Context::Spend(Resource resource, size_t amount) {
  const auto index = static_cast<size_t>(resource);
  const Limit& limit = kLimits[index];
  spent_in_unit_[index] += amount;
  spent_in_all_[index] += amount;
  if (tokens.failed()) return;
  if (unit_ != Unit::kData && spent_in_unit_[index] > limit.in_unit) {
    FailAtLimit(limit.in_unit, limit.what);
  } else if (spent_in_all_[index] > limit.in_update) {
    tokens.Fail(Cat("the update passes the limit of ", limit.in_update, " ", limit.what));
  }
}

void Context::PlaceAbove(size_t& parent_depth, size_t child_depth) {
  parent_depth = std::max(parent_depth, child_depth + 1);
  if (parent_depth <= kMaxDepth) return;
  FailAtLimit(kMaxDepth,
              "levels of nesting; each OPTIONAL, MINUS or arithmetic operator in a chain adds a "
              "level");
}

Variable Context::NamedVariable(std::string_view name) {
  return CheckVariableLimit(scope.Named(name));
}

Variable Context::NewHiddenVariable() { return CheckVariableLimit(scope.NewHidden()); }

Variable Context::CheckVariableLimit(Variable variable) {
  if (scope.size() > kMaxVariables) FailAtLimit(kMaxVariables, "variables");
  return variable;
}

void Context::FailAtLimit(size_t most, std::string_view what) {
  tokens.Fail(Cat(unit_ == Unit::kQuery ? "the query" : "the operation", " passes the limit of ",
                  most, " ", what));
}

Nesting::Nesting(Context& context) : context_(context) {
  if (++context.nesting_ > kMaxDepth) context.FailAtLimit(kMaxDepth, "levels of nesting");
}

}  // namespace atl::sparql
