#pragma once

// Which of the files in a directory or an archive are read.

#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"

namespace atl {

enum class FileChoice {
  kRead,      // It is named like RDF or like an archive.
  kPassOver,  // It is hidden, or has another extension.
  kIfRdf,     // It has no extension, as README has none, or is .xml. Its content decides.
};

// A file or directory whose name starts with a dot, or the folder of metadata in a Mac's zip.
bool IsHiddenName(std::string_view name);

// `path` is relative to the directory or the archive.
FileChoice SelectByName(std::string_view path);

// Whether the document starts as RDF or an archive does, under any compression and encoding.
absl::StatusOr<bool> StartsLikeRdf(const DocumentInfo& info, ByteSource& bytes);

}  // namespace atl
