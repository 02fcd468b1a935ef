#include "common/rdf/write/storable.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/read/reader.h"

namespace atl {
namespace {

absl::Status Refusal(std::string_view text, std::string_view cause) {
  return absl::InvalidArgumentError(Cat("cannot store ", QuoteForMessage(text), ": ", cause));
}

absl::Status CheckSize(std::string_view text) {
  static const size_t limit = ReadOptions().max_term_bytes;
  if (text.size() <= limit) return absl::OkStatus();
  return Refusal(text, Cat("it is longer than the limit of ", limit >> 20, " MiB for a term"));
}

absl::Status CheckIri(std::string_view iri) {
  const auto forbidden = [](unsigned char byte) { return IsForbiddenInIri(byte); };
  if (IsAbsoluteIri(iri) && std::ranges::none_of(iri, forbidden) && IsValidUtf8(iri)) {
    return CheckSize(iri);
  }
  return Refusal(iri, "it is not a valid absolute IRI");
}

}  // namespace

absl::Status CheckStorable(const TermView& term) {
  if (term.kind == TermKind::kIri) return CheckIri(term.value);
  if (term.kind != TermKind::kLiteral) return absl::OkStatus();
  if (LanguageTagLength(term.language) != term.language.size()) {
    return Refusal(term.language, "it is not a valid language tag");
  }
  if (!term.datatype.empty()) RETURN_IF_ERROR(CheckIri(term.datatype));
  return CheckSize(term.value);
}

}  // namespace atl
