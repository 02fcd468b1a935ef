#pragma once

#include <cstddef>
#include <string>

#include "common/rdf/value/value.h"

namespace atl {

// Appends bytes that compare, with memcmp, as ORDER BY does. No key is a prefix of another.
//
// The order is: errors, blank nodes, IRIs, numbers (NaN first), booleans, dateTimes, dates, times,
// gYearMonths, gYears, durations, strings by text and then by language, and other literals by
// datatype and then by text. Equal values have equal keys. A float or a double counts as the
// shortest decimal that reads back as the same double, so 0.1 and 1e-1 tie.
void AppendSortKey(const Value& value, std::string& key);

// Makes the part of the key from `start` on sort the other way.
void InvertSortKey(size_t start, std::string& key);

}  // namespace atl
