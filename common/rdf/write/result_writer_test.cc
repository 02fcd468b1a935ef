#include "common/rdf/write/result_writer.h"

#include <algorithm>
#include <map>
#include <random>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/sources.h"
#include "common/rdf/vocabulary.h"
#include "common/rdf/write/text_buffer.h"
#include "tests/support/result_text.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using enum ResultFormat;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using Table = std::vector<std::vector<Term>>;

constexpr auto kCannotCarry = absl::StatusCode::kFailedPrecondition;

Term Iri(std::string_view iri) { return Term(TermView::Iri(iri)); }
Term Blank(std::string_view label) { return Term(TermView::Blank(label)); }
Term Literal(std::string_view text, std::string_view datatype = "",
             std::string_view language = "") {
  return Term(TermView{TermKind::kLiteral, text, datatype, language});
}

// Solutions bind ?a, ?b and so on.
absl::StatusOr<std::string> Written(ResultFormat format, const Table& table,
                                    const std::vector<uint64_t>& repeats = {}) {
  const bool quads = !table.empty() && table[0].size() == 4;
  ResultHeader header{quads ? ResultKind::kDataset : ResultKind::kGraph};
  if (CanCarry(format, ResultKind::kSolutions)) {
    header.kind = ResultKind::kSolutions;
    for (size_t i = 0; !table.empty() && i < table[0].size(); ++i) {
      header.variables.emplace_back(1, static_cast<char>('a' + i));
    }
  }
  StringByteSink out;
  RETURN_IF_ERROR(Feed(header, table, *MakeResultWriter(format, out), repeats));
  return out.text;
}

void ExpectDocuments(const Table& table,
                     const std::vector<std::pair<ResultFormat, std::string_view>>& documents) {
  for (const auto& [format, expected] : documents) {
    ASSERT_OK_AND_ASSIGN(const std::string text, Written(format, table));
    EXPECT_EQ(text, expected);
  }
}

TEST(ResultWriterTest, WritesSolutionsAsSpecified) {
  ExpectDocuments(
      {{Iri("x:a&b"), Literal("say \"hi\",\r\n<b>", "", "en-GB")},
       {Term(), Literal("007", "x:int")},
       {Blank("b1"), Literal("")}},
      {{kCsv, "a,b\r\nx:a&b,\"say \"\"hi\"\",\r\n<b>\"\r\n,007\r\n_:b1,\"\"\r\n"},
       {kTsv,
        "?a\t?b\n<x:a&b>\t\"say \\\"hi\\\",\\r\\n<b>\"@en-GB\n\t\"007\"^^<x:int>\n_:b1\t\"\"\n"},
       {kJson, R"({"head":{"vars":["a","b"]},"results":{"bindings":[
{"a":{"type":"uri","value":"x:a&b"},"b":{"type":"literal","value":"say \"hi\",\r\n<b>","xml:lang":"en-GB"}},
{"b":{"type":"literal","value":"007","datatype":"x:int"}},
{"a":{"type":"bnode","value":"b1"},"b":{"type":"literal","value":""}}
]}}
)"},
       {kXml, R"(<?xml version="1.0" encoding="UTF-8"?>
<sparql xmlns="http://www.w3.org/2005/sparql-results#">
<head><variable name="a"/><variable name="b"/></head>
<results>
<result><binding name="a"><uri>x:a&amp;b</uri></binding><binding name="b"><literal xml:lang="en-GB">say "hi",&#13;
&lt;b&gt;</literal></binding></result>
<result><binding name="b"><literal datatype="x:int">007</literal></binding></result>
<result><binding name="a"><bnode>b1</bnode></binding><binding name="b"><literal></literal></binding></result>
</results>
</sparql>
)"}});
}

TEST(ResultWriterTest, WritesGraphsAsSpecified) {
  ExpectDocuments({{Iri("x:s"), Iri(rdf::kType), Iri("x:C")},
                   {Iri("x:s"), Iri("x:9é.1"), Literal("12", xsd::kInteger)},
                   {Iri("x:s"), Iri("x:9é.1"), Blank("1")},
                   {Blank("1"), Iri("x:p"), Literal("<\n", "", "en")}},
                  {{kNTriples, R"(<x:s> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <x:C> .
<x:s> <x:9é.1> "12"^^<http://www.w3.org/2001/XMLSchema#integer> .
<x:s> <x:9é.1> _:1 .
_:1 <x:p> "<\n"@en .
)"},
                   {kTurtle, R"(<x:s> a <x:C> ;
    <x:9é.1> 12 ,
        _:1 .
_:1 <x:p> "<\n"@en .
)"},
                   {kRdfXml, R"(<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="x:s">
  <p:type xmlns:p="http://www.w3.org/1999/02/22-rdf-syntax-ns#" rdf:resource="x:C"/>
  <p:é.1 xmlns:p="x:9" rdf:datatype="http://www.w3.org/2001/XMLSchema#integer">12</p:é.1>
  <p:é.1 xmlns:p="x:9" rdf:nodeID="_1"/>
</rdf:Description>
<rdf:Description rdf:nodeID="_1">
  <p:p xmlns:p="x:" xml:lang="en">&lt;
</p:p>
</rdf:Description>
</rdf:RDF>
)"}});
}

TEST(ResultWriterTest, WritesDatasetsAsSpecified) {
  ExpectDocuments({{Iri("x:s"), Iri("x:p"), Literal("1"), Iri("x:g")},
                   {Iri("x:s"), Iri("x:p"), Literal("2"), Iri("x:g")},
                   {Iri("x:s"), Iri("x:q"), Literal("3"), Iri("x:g")},
                   {Iri("x:s"), Iri("x:q"), Literal("4"), Term()},
                   {Iri("x:s"), Iri("x:q"), Literal("5"), Blank("g")}},
                  {{kNQuads, R"(<x:s> <x:p> "1" <x:g> .
<x:s> <x:p> "2" <x:g> .
<x:s> <x:q> "3" <x:g> .
<x:s> <x:q> "4" .
<x:s> <x:q> "5" _:g .
)"},
                   {kTriG, R"(<x:g> {
  <x:s> <x:p> "1" ,
          "2" ;
      <x:q> "3" .
}
<x:s> <x:q> "4" .
_:g {
  <x:s> <x:q> "5" .
}
)"}});
}

TEST(ResultWriterTest, WritesEmptyResultsAndEmptySolutions) {
  ExpectDocuments({}, {{kCsv, "\r\n"}, {kTsv, "\n"}, {kNTriples, ""}, {kTurtle, ""}, {kTriG, ""}});
  ExpectDocuments(Table(1),
                  {{kCsv, "\r\n\r\n"},
                   {kJson, "{\"head\":{\"vars\":[]},\"results\":{\"bindings\":[\n{}\n]}}\n"}});
}

TEST(ResultWriterTest, WritesBooleans) {
  const std::tuple<ResultFormat, bool, std::string> cases[] = {
      {kCsv, true, "true\r\n"},
      {kTsv, false, "false\n"},
      {kJson, true, "{\"head\":{},\"boolean\":true}\n"},
      {kXml, false, "<head/>\n<boolean>false</boolean>\n</sparql>\n"}};
  for (const auto& [format, value, ending] : cases) {
    StringByteSink out;
    const auto writer = MakeResultWriter(format, out);
    ASSERT_OK(writer->Begin({ResultKind::kBoolean}));
    ASSERT_OK(writer->Boolean(value));
    ASSERT_OK(writer->End());
    EXPECT_THAT(out.text, EndsWith(ending));
  }
}

TEST(ResultWriterTest, LeavesALiteralBareOnlyIfItReadsBackTheSame) {
  const std::tuple<const char*, std::string_view, bool> cases[] = {
      {"007", xsd::kInteger, true},  {"-2.50", xsd::kDecimal, true}, {"1.e6", xsd::kDouble, true},
      {"true", xsd::kBoolean, true}, {"1", xsd::kBoolean, false},    {"1", xsd::kDecimal, false},
      {"1.", xsd::kDecimal, false},  {"2.5", xsd::kDouble, false},   {"INF", xsd::kDouble, false},
      {"", xsd::kInteger, false},    {"1 ", xsd::kInteger, false},   {"1", xsd::kInt, false}};
  for (const auto& [text, datatype, bare] : cases) {
    const Term term = Literal(text, datatype);
    ExpectDocuments({{term}}, {{kTsv, Cat("?a\n", bare ? text : ToNTriples(term.view()), "\n")}});
  }
}

TEST(ResultWriterTest, RespellsUnsafeBlankLabelsAndKeepsThemDistinct) {
  ExpectDocuments({{Blank("a b"), Blank("hex-612062"), Blank("")}},
                  {{kTsv, "?a\t?b\t?c\n_:hex-612062\t_:hex-6865782d363132303632\t_:hex-\n"}});
}

TEST(ResultWriterTest, EscapesEveryAsciiByteAtEveryOffset) {
  for (size_t size = 1; size <= 35; ++size) {
    Table table;
    std::string csv = "a,b\r\n";
    std::string tsv = "?a\t?b\n";
    for (size_t offset = 0; offset < size; ++offset) {
      for (int byte = 0; byte < 128; ++byte) {
        std::string text(size, 'x');
        text[offset] = static_cast<char>(byte);
        table.push_back({Iri(text), Literal(text)});
        tsv += Cat(ToNTriples(TermView::Iri(text)), "\t", ToNTriples(TermView::String(text)), "\n");
        if (text.find_first_of("\",\r\n") != std::string::npos) {
          text = Cat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\"");
        }
        csv += Cat(text, ",", text, "\r\n");
      }
    }
    ExpectDocuments(table, {{kCsv, csv}, {kTsv, tsv}});
  }
}

struct QuadCollector final : QuadSink {
  absl::Status Add(std::span<const QuadView> quads) override {
    for (const QuadView& quad : quads) {
      table.push_back(
          {Term(quad.subject), Term(quad.predicate), Term(quad.object), Term(quad.graph)});
    }
    return absl::OkStatus();
  }

  Table table;
};

// Each row on a line, with blank nodes numbered as they first occur.
std::string Spelled(const Table& table) {
  std::map<std::string, size_t> numbers;
  std::string text;
  for (const std::vector<Term>& row : table) {
    for (const Term& term : row) {
      text += term.kind == TermKind::kBlank
                  ? Cat("_:", numbers.emplace(term.value, numbers.size()).first->second)
                  : ToNTriples(term.view());
    }
    text += "\n";
  }
  return text;
}

void ExpectToReadBack(const Table& table, ResultFormat format, RdfFormat syntax) {
  ASSERT_OK_AND_ASSIGN(const std::string text, Written(format, table));
  StringSource source(text);
  QuadCollector collector;
  QuadSink* const sinks[] = {&collector};
  ASSERT_OK(ReadDocument({"result", syntax}, source, sinks));
  EXPECT_EQ(Spelled(collector.table), Spelled(table)) << text;
}

Table RandomGraph(std::mt19937& random) {
  const auto iri = [&] {
    return Iri(Cat("http://example.org/a&'é#", random() % 2, "n", random() % 2));
  };
  Table table(random() % 40);
  for (std::vector<Term>& triple : table) {
    const std::string text = AwkwardText(random);
    const Term objects[] = {iri(), Literal(text), Literal(text, "", "de-CH"),
                            Literal(text, xsd::kInteger),
                            Literal(Cat("0", random()), xsd::kInteger)};
    triple = {iri(), iri(), objects[random() % std::size(objects)]};
  }
  return table;
}

TEST(ResultWriterTest, WritesGraphsThatReadBackTheSame) {
  for (unsigned seed = 0; seed < 50; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Table table = RandomGraph(random);
    ExpectToReadBack(table, kNTriples, RdfFormat::kNTriples);
    ExpectToReadBack(table, kTurtle, RdfFormat::kTurtle);
    ExpectToReadBack(table, kRdfXml, RdfFormat::kRdfXml);
    ExpectToReadBack(table, kNQuads, RdfFormat::kNQuads);
    ExpectToReadBack(table, kTriG, RdfFormat::kTriG);
  }
}

TEST(ResultWriterTest, WritesDatasetsThatReadBackTheSame) {
  // The second blank node is spelled like an IRI.
  const Term resources[] = {Iri("x:g"), Blank("x:g"), Blank("b1"), Iri("x:{|}^`\\\"\x7f/../é")};
  for (unsigned seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto resource = [&] { return resources[random() % std::size(resources)]; };
    Table table = RandomGraph(random);
    Term graph;
    for (std::vector<Term>& row : table) {
      if (random() % 3 == 0) graph = random() % 4 == 0 ? Term() : resource();
      if (random() % 2 == 0) row[0] = resource();
      if (random() % 4 == 0) row[2] = resource();
      if (random() % 8 == 0) row[2] = Literal(std::string(1, static_cast<char>(random() % 32)));
      row.push_back(graph);
    }
    ExpectToReadBack(table, kNQuads, RdfFormat::kNQuads);
    ExpectToReadBack(table, kTriG, RdfFormat::kTriG);
  }
}

TEST(ResultWriterTest, WritesARepeatedRowAsItWritesItsCopies) {
  const Table table = {{Iri("x:s"), Iri("x:p"), Literal("1")},
                       {Iri("x:s"), Iri("x:q"), Literal("2")},
                       {Iri("x:t"), Iri("x:p"), Literal("3")},
                       {Iri("x:u"), Iri("x:p"), Literal("4")}};
  const std::vector<uint64_t> repeats = {3, 0, 1, 20'000};
  Table expanded;
  for (size_t row = 0; row < table.size(); ++row) {
    expanded.insert(expanded.end(), repeats[row], table[row]);
  }
  for (const ResultFormat format : kResultFormats) {
    ASSERT_OK_AND_ASSIGN(const std::string repeated, Written(format, table, repeats));
    ASSERT_OK_AND_ASSIGN(const std::string copied, Written(format, expanded));
    EXPECT_TRUE(repeated == copied) << ResultFormatName(format);
  }
}

TEST(ResultWriterTest, StreamsEndlessRepeatsInBoundedPiecesUntilTheSinkFails) {
  struct FillingSink final : ByteSink {
    absl::Status Write(std::string_view bytes) override {
      largest = std::max(largest, bytes.size());
      return ++pieces < 5 ? absl::OkStatus() : absl::ResourceExhaustedError("full");
    }
    int pieces = 0;
    size_t largest = 0;
  } out;
  EXPECT_THAT(Feed({ResultKind::kSolutions, {"a"}}, {{Iri("x:s")}}, *MakeResultWriter(kJson, out),
                   {uint64_t{1} << 62}),
              FailsWith(absl::StatusCode::kResourceExhausted, "full"));
  EXPECT_LT(out.largest, 2 * TextBuffer::kPieceBytes);
}

TEST(ResultWriterTest, WritesALiteralLargerThanItsBuffer) {
  const std::string half(TextBuffer::kPieceBytes * 2, 'x');
  ASSERT_OK_AND_ASSIGN(const std::string text, Written(kCsv, {{Literal(Cat(half, "\"", half))}}));
  EXPECT_TRUE(text == Cat("a\r\n\"", half, "\"\"", half, "\"\r\n"));
}

TEST(ResultWriterTest, FlushesNothingBeforeTheFirstRow) {
  StringByteSink out;
  const auto writer = MakeResultWriter(kTsv, out);
  ASSERT_OK(writer->Begin({ResultKind::kSolutions, {"a"}}));
  ASSERT_OK(writer->Flush());
  EXPECT_EQ(out.text, "");
  const TermView term = TermView::Iri("x:s");
  ASSERT_OK(writer->Rows({1, {{&term, 1}}}));
  ASSERT_OK(writer->Flush());
  EXPECT_EQ(out.text, "?a\n<x:s>\n");
}

TEST(ResultWriterTest, RefusesTermsThatTheFormatCannotCarry) {
  const std::tuple<ResultFormat, std::string, Term, const char*> cases[] = {
      {kXml, "x:p", Literal("a\x01"), "U+0001"},
      {kXml, "x:p", Literal(std::string(1, '\0')), "U+0000"},
      {kRdfXml, "x:p", Literal("\uFFFF"), "U+FFFF"},
      {kRdfXml, "http://example.org/12", Literal(""), "<http://example.org/12>; ask for Turtle"},
      {kRdfXml, "http://example.org/p/", Literal(""), "no element name"},
      {kRdfXml, Cat(rdf::kNamespace, "li"), Literal(""), "no element name"},
      {kNTriples, "x:p", Literal("a", "", "en .\n"), "language tag"}};
  for (const auto& [format, predicate, object, cause] : cases) {
    EXPECT_THAT(Written(format, {{Iri("x:s"), Iri(predicate), object}}),
                FailsWith(kCannotCarry, cause));
  }
  ASSERT_OK_AND_ASSIGN(const std::string json, Written(kJson, {{Literal("a\x01")}}));
  EXPECT_THAT(json, HasSubstr("a\\u0001"));
}

TEST(ResultWriterTest, RefusesTheWrongKindOfResultAndListsTheFormatsForIt) {
  StringByteSink out;
  EXPECT_THAT(MakeResultWriter(kCsv, out)->Begin({ResultKind::kGraph}),
              FailsWith(kCannotCarry, "nt, ttl, rdfxml"));
  EXPECT_THAT(MakeResultWriter(kTurtle, out)->Begin({ResultKind::kDataset}),
              FailsWith(kCannotCarry, "one of nq, trig"));
  EXPECT_THAT(MakeResultWriter(kTurtle, out)->Begin({ResultKind::kBoolean}),
              FailsWith(kCannotCarry, "json, xml, csv, tsv"));
}

TEST(ResultWriterTest, FindsEachFormatByItsName) {
  for (const ResultFormat format : kResultFormats) {
    EXPECT_EQ(ParseResultFormat(ResultFormatName(format)), format);
  }
  EXPECT_EQ(ParseResultFormat("CSV"), kCsv);
  EXPECT_EQ(ParseResultFormat("table"), std::nullopt);
}

}  // namespace
}  // namespace atl
