#pragma once

#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "master/service/access.h"

namespace atl {

// Calls `take` with each name and value of a query string or a form, decoded, until it fails. As in
// browsers, a "%" that starts no escape stands for itself.
absl::Status ForEachParameter(std::string_view encoded,
                              absl::FunctionRef<absl::Status(std::string_view, std::string)> take);

// The value of a parameter that is true or false.
absl::StatusOr<bool> ParseFlag(std::string_view name, std::string_view value);

// For the parameters `label` and `authorisations`.
bool IsAboutLabels(std::string_view name);
absl::Status TakeLabelParameter(std::string_view name, std::string value, std::string& label,
                                Access& access);

// For a write. Fails if its label seems to be misspelt, or to be cut short by a bare "&". Either
// would leave the triples open to more readers than was meant.
absl::Status CheckLabelIsWhole(std::string_view encoded);

}  // namespace atl
