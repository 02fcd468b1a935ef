#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace atl::cli {

struct LoadPlan {
  std::vector<std::string> files;
  std::vector<std::string> passed_over;
  std::optional<uint64_t> total_bytes = 0;  // Unknown if a file is a pipe.
};

// Lists what to read for some files, directories and "-", and fails unless all of it can be read.
// A directory gives, in order, the RDF files and archives below it, as common/rdf/read/selection.h
// chooses them. A link to a directory is passed over.
absl::StatusOr<LoadPlan> PlanLoad(const std::vector<std::string>& arguments);

// PlanLoad, which also says what it passed over.
absl::StatusOr<LoadPlan> PlanAndReport(const std::vector<std::string>& arguments);

// A line that says that `count` files were passed over, and gives the first few of `names`.
std::string PassedOverMessage(const std::vector<std::string>& names, uint64_t count);

}  // namespace atl::cli
