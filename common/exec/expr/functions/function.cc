#include "common/exec/expr/functions/function.h"

namespace atl {
namespace {

bool Takes(Function function, size_t arguments) {
  switch (function) {
    case Function::kConcat:
      return true;
    case Function::kRand:
    case Function::kUuid:
    case Function::kStrUuid:
      return arguments == 0;
    case Function::kBnode:
      return arguments == 0 || arguments == 2;
    case Function::kSubstr:
    case Function::kRegex:
      return arguments == 2 || arguments == 3;
    case Function::kReplace:
      return arguments == 3 || arguments == 4;
    case Function::kEqual:
    case Function::kNotEqual:
    case Function::kLess:
    case Function::kLessOrEqual:
    case Function::kGreater:
    case Function::kGreaterOrEqual:
    case Function::kAdd:
    case Function::kSubtract:
    case Function::kMultiply:
    case Function::kDivide:
    case Function::kSameTerm:
    case Function::kStrDt:
    case Function::kStrLang:
    case Function::kStrStarts:
    case Function::kStrEnds:
    case Function::kContains:
    case Function::kStrBefore:
    case Function::kStrAfter:
    case Function::kLangMatches:
      return arguments == 2;
    default:
      return arguments == 1;
  }
}

}  // namespace

ScalarFunction MakeFunction(const Expression& call) {
  if (!Takes(call.function, call.arguments.size())) return {};
  if (call.function == Function::kCall) return MakeCast(call.constant.value);
  for (const auto family : {MakeOperator, MakeStringFunction, MakeRegexFunction, MakeMomentFunction,
                            MakeCryptoFunction}) {
    if (ScalarFunction function = family(call.function)) return function;
  }
  return MakeTermFunction(call);
}

}  // namespace atl
