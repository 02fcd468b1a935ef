#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <utility>

#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/format.h"
#include "common/rdf/read/iri.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using std::string_view_literals::operator""sv;
using Pairs = std::initializer_list<std::pair<std::string_view, std::string_view>>;

constexpr absl::StatusCode kInvalid = absl::StatusCode::kInvalidArgument;

TEST(Iri, ResolvesEachKindOfReference) {
  for (const auto& [reference, expected] : Pairs{{"", "http://h/a/b?q"},
                                                 {"#g", "http://h/a/b?q#g"},
                                                 {"?", "http://h/a/b?"},
                                                 {"c/./d/..", "http://h/a/c/"},
                                                 {"../../../c", "http://h/c"},
                                                 {"/c?x/../y", "http://h/c?x/../y"},
                                                 {"//other", "http://other"},
                                                 {"./c:d", "http://h/a/c:d"},
                                                 {"urn:x/../y", "urn:x/../y"}}) {
    EXPECT_EQ(ResolveIri("http://h/a/b?q#f", reference), expected);
  }
  EXPECT_EQ(ResolveIri("http://h", "c"), "http://h/c");
}

TEST(Iri, OfAFileIsPercentEncoded) {
  EXPECT_EQ(FileIri("/my data/x/../é#1%.ttl"), "file:///my%20data/%C3%A9%231%25.ttl");
}

TEST(Characters, EveryCodePointSurvivesUtf8AndNoSurrogateDoes) {
  for (char32_t value = 0; value <= 0x10FFFF; value += value < 0x1000 ? 1 : 0x11) {
    std::string text;
    AppendUtf8(value, text);
    const bool surrogate = value >= 0xD800 && value <= 0xDFFF;
    ASSERT_EQ(DecodeUtf8(text).value, surrogate ? 0 : value);
    ASSERT_EQ(DecodeUtf8(text).size, surrogate ? 0 : text.size());
  }
}

TEST(Characters, MalformedUtf8IsFoundWhereItStarts) {
  for (const std::string bad :
       {"\x80", "\xC0\xAF", "\xE0\x80\xAF", "\xF0\x80\x80\xAF", "\xF4\x90\x80\x80", "\xE2\x82"}) {
    EXPECT_EQ(ValidUtf8Length("ten bytes " + bad), 10);
  }
}

TEST(Characters, PositionsCountEachKindOfLineEndOnce) {
  std::string text;
  for (int i = 0; i < 3000; ++i) text.append("a\r\n\n\rbc\n");
  const TextPosition position = PositionAfter(text + "żó😀");
  EXPECT_EQ(position.line, 12001);
  EXPECT_EQ(position.column, 4);
}

TEST(Characters, QuotedTextCannotDriveATerminal) {
  EXPECT_EQ(QuoteForMessage("\x1B[2J\xFFé\n"), R"("\u001B[2J\xFFé\u000A")");
  EXPECT_LT(QuoteForMessage(std::string(1000, 'x')).size(), 100);
}

TEST(DecodeText, GivesUtf8ForTextAsPeopleSaveIt) {
  for (const auto& [bytes, encoding] : Pairs{{"?é", ""},
                                             {"\xEF\xBB\xBF?é", "latin1"},
                                             {"\xFF\xFE?\0\xE9\0"sv, ""},
                                             {"\xFE\xFF\0?\0\xE9"sv, ""},
                                             {"?\0\xE9\0"sv, ""},
                                             {"\0?\0\xE9"sv, "utf-16"},
                                             {"\xFF\xFE\0\0?\0\0\0\xE9\0\0\0"sv, ""},
                                             {"?\xE9", "Latin-1"},
                                             {"?\xE9", "windows-1258"}}) {
    EXPECT_EQ(DecodeText(bytes, encoding).value_or("failed"), "?é") << QuoteForMessage(bytes);
  }
}

TEST(DecodeText, NamesThePlaceAndTheLikelyEncoding) {
  EXPECT_THAT(DecodeText("a\ncaf\xE9"), FailsWith(kInvalid, "2:4: "));
  EXPECT_THAT(DecodeText("caf\xE9"), FailsWith(kInvalid, "Latin-1"));
  EXPECT_THAT(DecodeText("\xFF\xFEx\0y"sv), FailsWith(kInvalid, "1:2: the text here is not valid"));
  EXPECT_THAT(DecodeText("a", "runes"), FailsWith(kInvalid, "unknown"));
}

TEST(Format, IsFoundFromNamesMediaTypesAndExtensionsInAnyCase) {
  for (const RdfFormat format : {RdfFormat::kNTriples, RdfFormat::kTurtle, RdfFormat::kNQuads,
                                 RdfFormat::kTriG, RdfFormat::kRdfXml}) {
    EXPECT_EQ(ParseRdfFormat(RdfFormatName(format)).value(), format);
    EXPECT_EQ(RdfFormatOfFileName(Cat("a.b/c.", RdfFormatExtension(format), ".GZ")), format);
  }
  EXPECT_EQ(RdfFormatOfMediaType("Text/Turtle ; charset=utf-8"), RdfFormat::kTurtle);
  EXPECT_EQ(RdfFormatOfMediaType(""), std::nullopt);
  EXPECT_EQ(RdfFormatOfFileName("a.ttl/nt"), std::nullopt);
  EXPECT_THAT(ParseRdfFormat("csv"), FailsWith(kInvalid, "ttl"));
}

}  // namespace
}  // namespace atl
