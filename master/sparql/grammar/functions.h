#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string_view>

#include "common/exec/expression.h"
#include "master/sparql/text/lexer.h"

// The names that the grammar gives to functions and aggregates.
namespace atl::sparql {

struct BuiltIn {
  static constexpr size_t kAny = std::numeric_limits<size_t>::max();

  std::string_view name;
  Function function;
  size_t least_arguments;
  size_t most_arguments;
};

// Null if the token names none.
const BuiltIn* FindBuiltIn(const Token& token);

// Empty for an operator.
std::string_view NameOf(Function function);

std::optional<AggregateFunction> FindAggregate(const Token& token);

}  // namespace atl::sparql
