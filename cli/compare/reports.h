#pragma once

#include <string>

#include "cli/compare/comparison.h"
#include "common/rdf/write/result_writer.h"

namespace atl::cli {

absl::Status WriteTables(const Comparison& comparison, ByteSink& out);

// A row for each query in each trial. No cell can start a spreadsheet's formula.
std::string ComparisonAsCsv(const Comparison& comparison);

// One page, which has no script and fetches nothing.
std::string ComparisonAsHtml(const Comparison& comparison);

}  // namespace atl::cli
