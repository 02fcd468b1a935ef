#pragma once

#include <cstddef>

// Reasoning refuses a query as soon as it passes one of these.
namespace atl::reasoning {

inline constexpr size_t kMaxOntologyTriples = 5'000'000;

// The classes that working out the hierarchy may visit, over all definitions.
inline constexpr size_t kMaxSubsumptionSteps = 50'000'000;

// The subclasses, subproperties and parts of definitions that one query's patterns stand for.
inline constexpr size_t kMaxAlternatives = 5'000'000;

}  // namespace atl::reasoning
