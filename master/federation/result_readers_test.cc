#include "master/federation/result_readers.h"

#include <algorithm>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "common/rdf/read/sources.h"
#include "tests/support/result_text.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

// Gives a few bytes at a time, as a network may.
class TrickleSource final : public ByteSource {
 public:
  explicit TrickleSource(std::string_view bytes) : source_(bytes) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    return source_.Read(buffer, std::min(capacity, 1 + reads_++ % 97));
  }

 private:
  StringSource source_;
  size_t reads_ = 0;
};

absl::Status Read(std::string_view document, ResultSink& sink) {
  TrickleSource source(document);
  return document.starts_with('<') ? ReadXmlResults(source, sink) : ReadJsonResults(source, sink);
}

std::string Json(std::string_view solution) {
  return Cat(R"({"head":{"vars":["a"]},"results":{"bindings":[)", solution, "]}}");
}

std::string Xml(std::string_view bindings) {
  return Cat(R"(<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head><variable name="a"/>)",
             R"(<link href="about"/></head><results><result>)", bindings,
             "</result></results></sparql>");
}

TEST(ResultReadersTest, ReadWhatOtherEndpointsWrite) {
  const std::pair<std::string, const char*> cases[] = {
      {R"({"head":null,"boolean":true})", "true ."},
      {"\xef\xbb\xbf{\"boolean\":false,\"head\":{\"vars\":[],\"link\":[\"x\"]}}", "false ."},
      {R"({"results":{"ordered":true,"bindings":[{"b":{"value":"nodeID://1","type":"bnode"}},{}]},
           "more":[{"head":1.5}],"head":{"vars":["a","b"]}})",
       "?a ?b | - _:nodeID://1 | - - ."},
      {Json(""), "?a ."},
      {Json(R"({"a":{"type":"typed-literal","datatype":"x:t","value":"\ud83d\ude00"}})"),
       "?a | \"😀\"^^<x:t> ."},
      {Json(R"({"a":{"type":"literal","value":"v",
                     "datatype":"http://www.w3.org/2001/XMLSchema#string"}})"),
       "?a | \"v\" ."},
      {Json(R"({"a":{"type":"literal","value":"v","xml:lang":"en",
                     "datatype":"http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"}})"),
       "?a | \"v\"@en ."},
      {"<s:sparql xmlns:s='http://www.w3.org/2005/sparql-results#'><s:head/>"
       "<s:boolean>\n true </s:boolean></s:sparql>",
       "true ."},
      {Xml("<binding name='a'>\n <literal> <![CDATA[<b>]]>&#13;</literal>\n</binding>"),
       "?a | \" <b>\\r\" ."},
      {Xml("<binding name='a'><unbound/></binding>"), "?a | - ."},
      {Cat("<?xml version='1.0' encoding='ISO-8859-1'?>",
           Xml("<binding name='a'><uri>x:\xe9</uri></binding>")),
       "?a | <x:é> ."},
  };
  for (const auto& [document, expected] : cases) {
    ResultSpeller result;
    EXPECT_OK(Read(document, result)) << document;
    EXPECT_EQ(result.text, expected);
  }
}

TEST(ResultReadersTest, RefuseMalformedDocumentsAndNameTheCause) {
  const std::string binding = "<binding name='a'><uri>x:a</uri></binding>";
  const std::pair<std::string, const char*> cases[] = {
      {"[]", "unexpected array"},
      {R"({"head":{"vars":["a"]}})", "neither solutions nor a boolean"},
      {R"({"results":{"bindings":[]}})", "no head"},
      {R"({"head":{},"boolean":"true"})", "unexpected string after \"boolean\""},
      {R"({"head":{},"boolean":true,"results":{"bindings":[]}})", "more than one result"},
      {R"({"head":{},"head":{"vars":["a"]}})", "two heads"},
      {Cat(R"({"x":)", std::string(100'000, '[')), "nested deeper"},
      {Json("") + "\n error", "line 2, column 2"},
      {Json(R"({"a":{"type":"triple"}})"), "unknown type \"triple\""},
      {Json(R"({"a":{"type":"uri"}})"), "?a has no value"},
      {Json(R"({"a":{"type":"literal","value":1}})"), "unexpected number"},
      {Json(R"({"z":{"type":"uri","value":"x:a"}})"), "?z, which the head does not list"},
      {"<html/>", "line 1, column 1: unexpected element <html>"},
      {"<!DOCTYPE sparql [<!ENTITY a 'b'>]><sparql/>", "DOCTYPE"},
      {"<sparql><head/><boolean>maybe</boolean></sparql>", "neither true nor false"},
      {Xml(binding + binding), "?a twice"},
      {Xml("<binding name='a'><triple/></binding>"), "<triple>"},
  };
  for (const auto& [document, cause] : cases) {
    ResultSpeller result;
    EXPECT_THAT(Read(document, result), FailsWith(absl::StatusCode::kInvalidArgument, cause));
    EXPECT_FALSE(result.text.ends_with('.'));
  }
}

TEST(ResultReadersTest, RefuseADocumentCutOffAnywhere) {
  for (const std::string& document : {Json(R"({"a":{"type":"uri","value":"x:a"}})"),
                                      Xml("<binding name='a'><uri>x:a</uri></binding>")}) {
    for (size_t size = 0; size < document.size(); ++size) {
      ResultSpeller result;
      EXPECT_TRUE(absl::IsInvalidArgument(Read(document.substr(0, size), result))) << size;
    }
  }
}

Term RandomTerm(std::mt19937& random) {
  const std::string text = AwkwardText(random);
  const std::string datatype = Cat("x:", AwkwardText(random));
  const TermView choices[] = {TermView(),
                              TermView::Iri(text),
                              TermView::Blank(text),
                              TermView::String(text),
                              TermView::Tagged(text, "de-CH"),
                              TermView::Typed(text, datatype)};
  return Term(choices[random() % std::size(choices)]);
}

TEST(ResultReadersTest, ReadBackWhatTheWritersWrite) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    ResultHeader header;
    for (unsigned i = 0; i < seed % 5; ++i) header.variables.push_back(Cat("é", i));
    std::vector<std::vector<Term>> table(random() % (seed < 5 ? 5000 : 30));
    std::vector<uint64_t> repeats;
    for (std::vector<Term>& row : table) {
      while (row.size() < header.variables.size()) row.push_back(RandomTerm(random));
      repeats.push_back(1 + random() % 2);
    }
    ResultSpeller expected;
    ASSERT_OK(Feed(header, table, expected, repeats));
    for (const ResultFormat format : {ResultFormat::kJson, ResultFormat::kXml}) {
      StringByteSink document;
      ASSERT_OK(Feed(header, table, *MakeResultWriter(format, document), repeats));
      ResultSpeller result;
      ASSERT_OK(Read(document.text, result));
      EXPECT_TRUE(result.text == expected.text) << ResultFormatName(format) << ", seed " << seed;
    }
  }
}

}  // namespace
}  // namespace atl
