#pragma once

// The functions and operators that need the values of all their arguments, one row at a time.

#include <cstddef>
#include <functional>
#include <optional>
#include <span>

#include "common/exec/expression.h"
#include "common/rdf/value/scratch.h"
#include "common/rdf/value/value.h"

namespace atl {

// As many as the function takes, and none of them an error.
class Arguments {
 public:
  explicit Arguments(std::span<const Value* const> values) : values_(values) {}

  const Value& operator[](size_t index) const { return *values_[index]; }
  size_t size() const { return values_.size(); }

 private:
  std::span<const Value* const> values_;
};

// The result's text is in the Scratch, or in an argument.
using ScalarFunction = std::function<Value(Arguments, Scratch&)>;

// Empty if the function is unknown, or does not take that many arguments.
ScalarFunction MakeFunction(const Expression& call);

// Each family gives an empty function for a call that is not its own.
ScalarFunction MakeOperator(Function function);
ScalarFunction MakeTermFunction(const Expression& call);
ScalarFunction MakeStringFunction(Function function);
ScalarFunction MakeRegexFunction(Function function);
ScalarFunction MakeMomentFunction(Function function);
ScalarFunction MakeCryptoFunction(Function function);
ScalarFunction MakeCast(std::string_view datatype);

// The operators +, -, * and /.
Value Calculate(Arithmetic operation, const Value& left, const Value& right, Scratch& scratch);

// To the nearest whole number, and from a half upward.
double RoundHalfUp(double number);

inline Value BooleanOrError(std::optional<bool> truth) {
  return truth ? Value::Boolean(*truth) : Value();
}

}  // namespace atl
