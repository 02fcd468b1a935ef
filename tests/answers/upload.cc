#include "tests/answers/upload.h"

#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/read/sources.h"
#include "tests/w3c/manifest.h"

namespace atl::test {

TextDocument TriG(std::string_view text) {
  return {.info = {.name = "data.trig"}, .text = Cat(kPrefixes, text)};
}

absl::StatusOr<TextDocument> ReadTextDocument(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(std::string text, ReadWholeFile(path));
  return TextDocument{.info = {.name = path, .location = FileIri(path)}, .text = std::move(text)};
}

absl::StatusOr<std::vector<Statement>> ParseStatements(const TextDocument& document) {
  StringSource bytes(document.text);
  return ReadQuads(document.info, bytes);
}

}  // namespace atl::test
