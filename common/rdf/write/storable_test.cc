#include "common/rdf/write/storable.h"

#include <string>

#include "common/rdf/read/reader.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

auto IsRefused(std::string_view cause) {
  return FailsWith(absl::StatusCode::kInvalidArgument, std::string(cause));
}

TEST(Storable, AnIriIsAbsoluteAndHoldsNothingForbidden) {
  EXPECT_OK(CheckStorable(TermView::Iri("x:récif/../%zz")));
  for (const char* iri : {"", "relative", "x:a b", "x:a>", "x:\xE9"}) {
    EXPECT_THAT(CheckStorable(TermView::Iri(iri)), IsRefused("not a valid absolute IRI"));
  }
}

TEST(Storable, ALiteralHasASoundTagOrDatatypeAndALimitedSize) {
  EXPECT_OK(CheckStorable(TermView::String("<any thing>")));
  EXPECT_OK(CheckStorable({.kind = TermKind::kLiteral, .value = "a", .language = "en-GB"}));
  EXPECT_THAT(CheckStorable({.kind = TermKind::kLiteral, .value = "a", .language = "en_GB"}),
              IsRefused("language tag"));
  EXPECT_THAT(CheckStorable({.kind = TermKind::kLiteral, .value = "1", .datatype = "int"}),
              IsRefused("\"int\""));
  const std::string huge(ReadOptions().max_term_bytes + 1, 'a');
  EXPECT_THAT(CheckStorable(TermView::String(huge)), IsRefused("256 MiB"));
  EXPECT_OK(CheckStorable(TermView::String(std::string_view(huge).substr(1))));
}

}  // namespace
}  // namespace atl
