#include "common/rdf/read/reader.h"

#include <gtest/gtest.h>

#include <functional>
#include <set>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/synchronization/notification.h"
#include "common/rdf/read/sources.h"
#include "common/rdf/read/test_reading.h"
#include "tests/support/status_matchers.h"
#include "tests/w3c/manifest.h"

namespace atl::reading {
namespace {

using std::string_literals::operator""s;
using testing::HasSubstr;
using testing::StartsWith;

struct Case {
  std::string name;
  std::string text;
  std::string expected;
};

TEST(Reader, GivesTheStatementsAsWritten) {
  const std::string xsd = "^^<http://www.w3.org/2001/XMLSchema#";
  const std::vector<Case> cases = {
      {"spelling.ttl", "<a:s> <a:p> +007, 2.50, 1.E0, 'x'@en-GB.",
       Cat("<a:s> <a:p> \"+007\"", xsd, "integer> | <a:s> <a:p> \"1.E0\"", xsd,
           "double> | <a:s> <a:p> \"2.50\"", xsd, "decimal> | <a:s> <a:p> \"x\"@en-GB")},
      {"ill-typed.nt", Cat("<a:s> <a:p> \"12.500\"", xsd, "integer> ."),
       Cat("<a:s> <a:p> \"12.500\"", xsd, "integer>")},
      {"string.nt", Cat("<a:s> <a:p> \"żó😀\"", xsd, "string> ."), "<a:s> <a:p> \"żó😀\""},
      {"pair.nt", R"(<a:s> <a:p> "\uD83D\uDE00" .)", "<a:s> <a:p> \"😀\""},
      {"false-ends.ttl", "<a:s> <a:p> \"\"\"one .\n:x :y :z .\ntwo\"\"\" ; # ends here.\n <a:n> 5.",
       Cat("<a:s> <a:n> \"5\"", xsd, R"(integer> | <a:s> <a:p> "one .\n:x :y :z .\ntwo")")},
      {"redefined.ttl",
       Cat("@prefix v: <one:> . v:s v:p v:o .\n", Repeat("# filler .\n", 50),
           "@prefix v: <two:> . v:s v:p v:o ."),
       "<one:s> <one:p> <one:o> | <two:s> <two:p> <two:o>"},
      {"labels.ttl", "_:B1 <a:p> _:b1 .", "_:B1 <a:p> _:b1"},
      {"empty.nt", "", ""},
      {"empty.rdf", "\n", ""},
      {"ENDS.NT", "\r\n\r<a:s> <a:p> <a:1> .\r<a:s>\t<a:p><a:2>.# c\r\n\n<a:s> <a:p> <a:3> .",
       "<a:s> <a:p> <a:1> | <a:s> <a:p> <a:2> | <a:s> <a:p> <a:3>"},
      {"joined.ttl", Repeat("\xEF\xBB\xBF@prefix : <a:> . :s :p :o .\n", 2),
       "<a:s> <a:p> <a:o> | <a:s> <a:p> <a:o>"},
      {"turtle.owl", "PREFIX : <a:> :s :p :o .", "<a:s> <a:p> <a:o>"},
      {"not-bzip2.ttl", "BZh9:s", "not-bzip2.ttl:1:1: prefix \"BZh9:\" is not declared"},
      {"attributes.rdf", RdfXml("<rdf:Description rdf:about='a:s' xml:lang='en-GB' a:p=' x  y'/>"),
       "<a:s> <a:p> \" x  y\"@en-GB"},
      {"entities.rdf",
       "<!DOCTYPE r [<!ENTITY e 'a:'>]>" + RdfXml("<rdf:Description rdf:about='&e;s' a:p='&e;'/>"),
       "<a:s> <a:p> \"a:\""},
      {"declared.rdf",
       "<?xml version='1.0' encoding='windows-1252'?>" +
           RdfXml("<rdf:Description rdf:about='a:s' a:p='\x80'/>"),
       "<a:s> <a:p> \"€\""},
      {"markup.rdf",
       RdfXml("<rdf:Description rdf:about='a:s'><a:p rdf:parseType='Literal'>"
              "<a:b z='&lt;' y=''><a:c/>&amp;<!--d--></a:b></a:p></rdf:Description>"),
       R"(<a:s> <a:p> "<a:b xmlns:a=\"a:\" y=\"\" z=\"&lt;\"><a:c></a:c>&amp;<!--d--></a:b>")"
       "^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral>"},
  };
  for (const Case& test : cases) EXPECT_EQ(Read({test.name}, test.text), test.expected);
}

TEST(Reader, NamesThePlaceAndCauseOfTheFirstError) {
  const std::vector<Case> cases = {
      {"a.nt", Cat(Repeat(kLine, 40), "<a:s> <a:p> .\n", Repeat("junk\n", 40)),
       "41:13: expected an object, found \".\""},
      {"a.nt", "\r\n\r<a:é> <a:p q> <a:o> .", "3:11: an IRI cannot hold a space: write it as %20"},
      {"a.nt", "<a:s> <a:p> <a:o>", "1:18: expected \".\", found the end of the file"},
      {"a.nt", Cat("<a:s> <a:p> \"open .\n", kLine), "1:13: this string is not closed"},
      {"a.nt", R"(<a:s> <a:p> "C:\data" .)", R"(1:16: "\d" is not an escape)"},
      {"a.nt", "<a:s> <a:p> \"caf\xE9\" .", "1:17: the byte \"\\xE9\" is not UTF-8"},
      {"a.ttl", "PREFIX : <a:>\n:s :p :caf\xE9 .", "2:11: the byte \"\\xE9\" is not UTF-8"},
      {"a.rdf", RdfXml("<a:T a:p='caf\xE9'/>"), "2:14: the byte \"\\xE9\" is not UTF-8"},
      {"a.ttl", Repeat("<a:s> <a:p> 1. ", 9) + "foaf:a", "1:136: prefix \"foaf:\" is not declared"},
      {"a.trig", Cat("<a:g> {\n", Repeat(kLine, 9)), "11:1: expected \"}\""},
      {"a.ttl", "<< <a:s> <a:p> <a:o> >>", "1:1: quoted triples (RDF-star) are not supported"},
      {"a.nt", "\xFF\xFE\n\0#\0\0\xD8x\0"s, "2:2: the text here is not valid UTF-16LE"},
      {"a.rdf", RdfXml("<a:T>\n  text</a:T>"), "3:1: RDF/XML allows no text here"},
      {"a.rdf", RdfXml("<a:T>"), "2:8: invalid XML: mismatched tag"},
  };
  for (const Case& test : cases) {
    EXPECT_THAT(Read({test.name}, test.text), StartsWith(Cat(test.name, ":", test.expected)));
  }
}

TEST(Reader, SaysWhatTheWrongContentLooksLike) {
  const std::vector<Case> cases = {
      {"a.nt", "@prefix : <a:> .", "Turtle"},
      {"a.nt", Cat(kLine, "<a:s> <a:p> <a:o> ;\n <a:q> 1 ."), "Turtle"},
      {"a.nt", "<a:s> <a:p> <a:o> <a:g> .", "N-Quads"},
      {"a.ttl", "<a:s> <a:p> <a:o> <a:g> .", "N-Quads"},
      {"a.ttl", "<a:g> { }", "TriG"},
      {"a.ttl", RdfXml(""), "RDF/XML"},
      {"a.rdf", "# note\n@prefix : <a:> .", "Turtle"},
      {"a.rdf", "\n<!DOCTYPE html><html><body>Not found", "HTML"},
      {"a.owl", "<?xml version='1.0'?><Ontology xmlns='a:' ontologyIRI='a:o'/>", "OWL/XML"},
      {"-", "[ {\n \"@id\": \"a:s\" } ]", "JSON-LD"},
      {"a.csv", "name;age\r\nAnn;3\r\n", "a table in CSV or TSV"},
      {"a.nt", "?s\t?o\n<a:s>\t1\n", "a table in CSV or TSV"},
      {"a.ttl", "\x97\1\2 data", "binary data"},
      {"a.zip", "7z\xBC\xAF", "a 7z archive"},
      {"a.ttl", "PREFIX : <a:> # note\ninsert data { :s :p :o }", "SPARQL"},
  };
  for (const Case& test : cases) {
    EXPECT_THAT(Read({test.name}, test.text), HasSubstr("looks like " + test.expected));
  }
}

TEST(Reader, FollowsANamelessTextThatLeavesNTriplesLate) {
  const std::string text =
      Repeat(kLine, 1000) + "<a:s> <a:p> <a:o> <a:g> . <a:h> { <a:s> a <a:o> }";
  const std::string result = Read({"-"}, text);
  EXPECT_THAT(result, HasSubstr("<a:s> <a:p> <a:o> <a:g>"));
  EXPECT_THAT(result, HasSubstr("#type> <a:o> <a:h>"));
}

TEST(Reader, ResolvesRelativeIrisInNTriplesOnlyWithTheUsersBase) {
  const std::string text = "<> <a:p> <o> .";
  for (const std::string name : {"a.nt", "nameless"}) {
    EXPECT_THAT(Read({.name = name, .location = "file:///d/f"}, text), HasSubstr("--base"));
    EXPECT_EQ(Read({.name = name, .base = "b:/c", .location = "file:///d/f"}, text),
              "<b:/c> <a:p> <b:/o>");
  }
  EXPECT_EQ(Read({.name = "a.ttl", .location = "file:///d/f"}, text),
            "<file:///d/f> <a:p> <file:///d/o>");
  EXPECT_THAT(Read({.name = "a.ttl", .base = "here"}, text), HasSubstr("not an absolute IRI"));
}

TEST(Reader, ConvertsFromANamedEncodingOrFromUtf16) {
  const std::string text = "<a:s> <a:p> \"caf\xE9\" .";
  EXPECT_THAT(Read({"a.nt"}, text), HasSubstr("--encoding"));
  EXPECT_EQ(Read({.name = "a.nt", .encoding = "latin1"}, text), "<a:s> <a:p> \"café\"");

  // One of the two puts a surrogate pair across the pieces that are converted at a time.
  for (const std::string start : {"<a:s> <a:p> \"", "<a:s>  <a:p> \""}) {
    std::string wide;
    for (const char byte : start) wide.append({byte, '\0'});
    wide.append(Repeat("\x3D\xD8\0\xDE"s, 20'000)).append("\"\0.\0"s);
    EXPECT_EQ(Read({"a.nt"}, wide), Cat("<a:s> <a:p> \"", Repeat("😀", 20'000), "\""));
  }
}

TEST(Reader, NeverGivesANewNodeALabelFromTheFile) {
  const auto subjects = [](const std::string& text) {
    StringSource source(text);
    const std::vector<std::vector<Term>> quads = ReadQuads({"a.ttl"}, source).value();
    std::set<std::string> labels;
    for (const std::vector<Term>& quad : quads) labels.insert(quad[0].value);
    return labels;
  };
  std::string text = "[] <a:p> 1 .\n";
  for (size_t count = 1; count < 5; ++count) {
    const std::set<std::string> labels = subjects(text);
    ASSERT_GE(labels.size(), count);
    for (const std::string& label : labels) text.append(Cat("_:", label, " <a:p> 1 .\n"));
  }
}

TEST(Reader, RefusesWhatPassesALimit) {
  const ReadOptions limits = {
      .max_term_bytes = 100, .max_statement_bytes = 1000, .max_nesting = 20};
  const std::string long_text(101, 'x');
  std::string prefixes = Cat("BASE <a:/", long_text.substr(20), ">");
  for (int i = 0; i < 20; ++i) prefixes.append(Cat("PREFIX p", i, ": <>"));
  const std::vector<Case> cases = {
      {"a.nt", Cat("<a:s> <a:p> \"", long_text, "\" ."), "1:13: this term is longer"},
      {"a.nt", Cat("<a:", long_text, ">"), "1:1: this term is longer"},
      {"a.ttl", Cat("PREFIX : <a:> :", long_text), "1:15: this term is longer"},
      {"a.rdf", RdfXml(Cat("<a:T><a:p>", long_text, "</a:p></a:T>")), "this term is longer"},
      {"a.ttl", Cat(kLine, "<a:s> <a:p> 1", Repeat(", 1", 400), "."), "2:1: this statement is"},
      {"a.ttl", "<a:s> <a:p> " + Repeat("(", 21), "1:33: the nesting is deeper than the limit"},
      {"a.rdf", RdfXml(Repeat("<a:T>", 20)), "the nesting is deeper than the limit"},
      {"a.ttl", Cat("PREFIX : <a:", long_text.substr(20), ">", Repeat("[:p", 19)), "written out"},
      {"a.ttl", prefixes, "this list of prefixes is longer"},
  };
  for (const Case& test : cases) {
    EXPECT_THAT(Read({test.name}, test.text, limits), HasSubstr(test.expected));
  }
  EXPECT_EQ(Read({"a.ttl"}, Repeat("# a long run of comments\n", 100), limits), "");
  EXPECT_THAT(Read({"a.ttl"}, Cat("BASE <a:", std::string(20'000, 'x'), ">")), HasSubstr("base"));
}

TEST(Reader, TakesDeepNestingAndLongLiterals) {
  constexpr size_t kDepth = 20'000;
  const std::string deep = Cat("PREFIX : <a:> :g { :s :p ", Repeat("[ :p ", kDepth), "1",
                               Repeat("]", kDepth), "; :q :o }");
  EXPECT_THAT(Read({"a.trig"}, deep, 1, {}), HasSubstr("<a:s> <a:q> <a:o> <a:g>"));
  const std::string line = Cat("<a:s> <a:p> \"", Repeat("seven. \\n", 300'000), "\"");
  for (const std::string name : {"a.nt", "a.ttl"}) {
    EXPECT_TRUE(Read({name}, line + " .", 2, {.chunk_bytes = 100}) == line);
  }
}

// In time that grew with the square of the size, this would take hours.
TEST(Reader, TakesALiteralOfAHundredMegabytesInEveryFormat) {
  constexpr size_t kBytes = 100'000'000;
  std::string value = "A line. # {x} ";
  while (value.size() < kBytes) value.append(value, 0, kBytes - value.size());
  struct Frame {
    std::string name;
    std::string before;
    std::string after;
  };
  const std::vector<Frame> frames = {{"a.nq", "<a:s> <a:p> \"", "\" <a:g> ."},
                                     {"a.trig", "<a:g> { <a:s> <a:p> '''", "''' }"},
                                     {"a.rdf", "<a:T xmlns:a='a:'><a:p>", "</a:p></a:T>"},
                                     {"a.rdf", "<a:T xmlns:a='a:' a:p='", "'/>"}};
  for (const Frame& frame : frames) {
    const std::string text = Cat(frame.before, value, frame.after);
    StringSource source(text);
    ASSERT_OK_AND_ASSIGN(const auto quads,
                         ReadQuads({frame.name}, source, 2, {.chunk_bytes = 999}));
    EXPECT_TRUE(quads.back()[2].value == value) << frame.before;
  }
}

TEST(Reader, NeitherFetchesEntitiesNorExpandsThemWithoutBound) {
  const std::string body = RdfXml("<a:T><a:p>&e9;</a:p></a:T>");
  const auto with_chain = [&body](int length, size_t width) {
    std::string text = "<!DOCTYPE r [<!ENTITY e0 'many bytes'>";
    for (int i = 1; i < length; ++i) {
      text.append(Cat("<!ENTITY e", i, " '", Repeat(Cat("&e", i - 1, ";"), width), "'>"));
    }
    return Read({"a.rdf"}, Cat(text, "]>", body), 1, {});
  };
  EXPECT_THAT(with_chain(10, 10), HasSubstr("amplification"));
  EXPECT_THAT(with_chain(1000, 1), HasSubstr("refer to other entities"));
  for (const std::string doctype :
       {"<!DOCTYPE r [<!ENTITY e9 SYSTEM 'absent.txt'>]>", "<!DOCTYPE r SYSTEM 'absent.dtd'>"}) {
    EXPECT_THAT(Read({"a.rdf"}, doctype + body), HasSubstr("never read"));
  }
}

// Gives `start`, then `part` over and over, and fails after `reads` reads.
struct EndlessSource final : ByteSource {
  EndlessSource(std::string start, std::string_view part, int reads)
      : pending(std::move(start)), part(part), reads(reads) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    if (reads-- == 0) return absl::UnavailableError("source");
    if (pending.empty()) pending = Repeat(part, 100);
    const size_t size = pending.copy(buffer, capacity);
    pending.erase(0, size);
    return size;
  }

  std::string pending;
  std::string_view part;
  int reads;
};

struct CallbackSink final : QuadSink {
  explicit CallbackSink(std::function<absl::Status()> on_add) : on_add(std::move(on_add)) {}
  absl::Status Add(std::span<const QuadView> /*quads*/) override { return on_add(); }

  std::function<absl::Status()> on_add;
};

TEST(Reader, StopsAtAFailureOfTheSourceOrASinkAndReturnsIt) {
  CallbackSink failing([] { return absl::InvalidArgumentError("sink"); });
  CallbackSink quiet([] { return absl::OkStatus(); });
  const std::vector<std::pair<std::string, std::string_view>> documents = {
      {"", kLine}, {"<a:T xmlns:a='a:'>", "<a:p>1</a:p>"}};
  for (const auto& [start, part] : documents) {
    EndlessSource endless(start, part, -1);
    EXPECT_EQ(ReadDocument({"-"}, endless, std::vector<QuadSink*>{&failing, &quiet}, {1000}),
              absl::InvalidArgumentError("sink"));
    EndlessSource breaking(start, part, 50);
    EXPECT_EQ(ReadQuads({"-"}, breaking, 3, {1000}).status(), absl::UnavailableError("source"));
  }
}

TEST(Reader, GivesEachSinkItsOwnThread) {
  const std::string text = Repeat(kLine, 100);
  std::thread::id second_thread;
  absl::Notification second_started;
  CallbackSink first([&] {
    second_started.WaitForNotification();
    return absl::OkStatus();
  });
  CallbackSink second([&] {
    second_thread = std::this_thread::get_id();
    if (!second_started.HasBeenNotified()) second_started.Notify();
    return absl::OkStatus();
  });
  StringSource source(text);
  EXPECT_OK(ReadDocument({"a.ttl"}, source, std::vector<QuadSink*>{&first, &second}, {100}));
  EXPECT_NE(second_thread, std::this_thread::get_id());
}

}  // namespace
}  // namespace atl::reading
