#include "common/rdf/read/faults.h"

#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/rdf/read/format.h"

namespace atl {

std::string PlacedCause(std::string_view name, TextPosition position, std::string_view cause) {
  return Cat(name, ":", position.line, ":", position.column, ": ", cause);
}

absl::Status SyntaxErrorAt(std::string_view name, TextPosition position, std::string_view cause) {
  return absl::InvalidArgumentError(PlacedCause(name, position, cause));
}

std::string NoBaseCause(std::string_view relative_iri) {
  return Cat("the IRI ", QuoteForMessage(relative_iri),
             " is relative, and there is no base to resolve it against: give one with --base");
}

std::string ForbiddenInIriCause(std::string_view character) {
  return Cat("an IRI cannot hold ", character == " " ? "a space" : QuoteForMessage(character),
             ": write it as %",
             absl::AsciiStrToUpper(Cat(absl::Hex(character[0], absl::kZeroPad2))));
}

std::string TooLongCause(std::string_view what, size_t limit_bytes) {
  const bool round = limit_bytes % (1 << 20) == 0;
  return Cat("this ", what, " is longer than the limit of ",
             round ? Cat(limit_bytes >> 20, " MiB") : Cat(limit_bytes, " bytes"));
}

std::string TooDeepCause(size_t limit) {
  return Cat("the nesting is deeper than the limit of ", limit, " levels");
}

std::string LooksLike(RdfFormat format) {
  return Cat("this looks like ", RdfFormatName(format), ", which --format ",
             RdfFormatExtension(format), " reads");
}

}  // namespace atl
