#pragma once

// SPARQL's comparisons (https://www.w3.org/TR/sparql11-query/#OperatorMapping). An empty optional
// is a type error.

#include <compare>
#include <optional>

#include "common/rdf/value/value.h"

namespace atl {

// What `<` and its kin go by. Numbers, simple strings, booleans, moments of one kind and durations
// have an order. NaN is unordered.
std::optional<std::partial_ordering> Compare(const Value& left, const Value& right);

// What `=` gives. Values of different known types are unequal. Two different literals are an error
// if the value of either is not known, unless the other has a language.
std::optional<bool> Equal(const Value& left, const Value& right);

std::optional<bool> SameTerm(const Value& left, const Value& right);

std::optional<bool> EffectiveBoolean(const Value& value);

}  // namespace atl
