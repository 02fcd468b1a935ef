#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/base/threads/cancellation.h"
#include "common/rdf/read/document.h"

namespace atl::cli {

inline constexpr std::string_view kStandardInput = "-";

// What messages call `path`.
std::string InputName(const std::string& path);

// Opens a file, a pipe or kStandardInput. `cancellation` ends a wait for its bytes.
absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(const std::string& path,
                                                      const Cancellation& cancellation);

// A whole text as UTF-8, however it was saved: see DecodeText.
absl::StatusOr<std::string> ReadText(const std::string& path, std::string_view encoding,
                                     size_t max_mebibytes, const Cancellation& cancellation);

// The same, for a file whose encoding no option can name.
absl::StatusOr<std::string> ReadSettings(const std::string& path, size_t max_mebibytes,
                                         const Cancellation& cancellation);

}  // namespace atl::cli
