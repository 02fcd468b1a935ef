#include "common/rdf/read/selection.h"

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/rdf/read/format.h"
#include "common/rdf/read/input/text_input.h"
#include "common/rdf/read/text/text_document.h"

namespace atl {

bool IsHiddenName(std::string_view name) {
  return (name.starts_with('.') && name != "." && name != "..") || name == "__MACOSX";
}

FileChoice SelectByName(std::string_view path) {
  std::string_view name;
  for (const absl::string_view part : absl::StrSplit(ToAbsl(path), '/')) {
    name = ToStd(part);
    if (IsHiddenName(name)) return FileChoice::kPassOver;
  }
  const std::string extension = absl::AsciiStrToLower(ToAbsl(ContentExtension(name)));
  if (extension.empty() || extension == "xml") return FileChoice::kIfRdf;
  return RdfFormatOfFileName(name) || HasArchiveExtension(name) ? FileChoice::kRead
                                                                : FileChoice::kPassOver;
}

absl::StatusOr<bool> StartsLikeRdf(const DocumentInfo& info, ByteSource& bytes) {
  TextInput input;
  RETURN_IF_ERROR(input.Open(info, bytes));
  return HeadLooksLikeRdf(input.head());
}

}  // namespace atl
