#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "common/rdf/value/decimal.h"

namespace atl {

// The result as a lexical form of xsd:decimal, or OutOfRange past kMostComputedDigits. Requires a
// divisor that is not zero.
absl::StatusOr<std::string> LongArithmetic(Arithmetic operation, const Digits& left,
                                           const Digits& right);

}  // namespace atl
