// The SPARQL parser gives one algebra for all the spellings of a request, and gives back the terms
// that were written. ATOLL_PROPERTY_SEED and ATOLL_PROPERTY_QUERIES choose the cases.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/rdf/read/characters.h"
#include "master/sparql/parser.h"
#include "master/sparql/test_printer.h"
#include "tests/property/query_writer.h"
#include "tests/property/settings.h"
#include "tests/property/update_writer.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

constexpr std::string_view kBase = "http://example.org/one/two";
constexpr std::string_view kOwnNamespace = "http://example.org/";

// Writes requests in ways that mean the same.
class Speller {
 public:
  explicit Speller(Random& random) : random_(random) {}

  // `text` has a space around each token, as random requests do. The result needs no prologue.
  std::string Respell(const std::string& text) {
    std::string spelled = Cat(random_.OneOf({"", "\xEF\xBB\xBF"}), Prologue(), "prefix é.1: <../>");
    std::string previous = ".";
    for (const absl::string_view piece :
         absl::StrSplit(text, absl::ByAnyChar(" \n"), absl::SkipEmpty())) {
      const std::string token = Token(std::string(piece));
      const bool may_touch = IsBracket(token) || IsBracket(previous);
      spelled += Cat(may_touch && random_.Percent(50) ? "" : Space(), token);
      previous = token;
    }
    return spelled + random_.OneOf({"", "\n", " # no line ends this"});
  }

  std::string Write(const Term& term) {
    if (term.kind == TermKind::kIri) return Iri(term.value);
    const std::string string = String(term.value);
    if (!term.language.empty()) return Cat(string, "@", term.language);
    if (!term.datatype.empty()) return Cat(string, "^^", Iri(term.datatype));
    return random_.Percent(20) ? Cat(string, Space(), "^^xsd:string") : string;
  }

  const char* Space() {
    return random_.OneOf({" ", " ", "\t", "\n", "\r\n", "\r", " # } ' ; <\n", "#\r"});
  }

 private:
  static bool IsBracket(const std::string& token) {
    return token.size() == 1 && token.find_first_of("{}()[],") == 0;
  }

  std::string Token(const std::string& token) {
    if (token == "a" || token == "rdf:type")
      return token == "a" && random_.Percent(50) ? token : Iri(rdf::kType);
    if (token.size() > 1 && token[0] == '?') return random_.OneOf({"?", "$"}) + token.substr(1);
    if (token.starts_with("_:")) return Cat("_:é.", token.substr(2));
    if (token.starts_with(":")) return Iri(Cat(kOwnNamespace, token.substr(1)));
    if (token.starts_with("xsd:")) return Iri(Cat(xsd::kNamespace, token.substr(4)));
    if (token.starts_with("'")) {
      const size_t end = token.rfind('\'');
      return String(token.substr(1, end - 1)) + token.substr(end + 1);
    }
    if (!std::ranges::all_of(token, absl::ascii_isalpha)) return token;
    std::string keyword = token;
    for (char& letter : keyword)
      letter = random_.Percent(50) ? absl::ascii_tolower(letter) : absl::ascii_toupper(letter);
    return keyword;
  }

  std::string Iri(std::string_view iri) {
    if (!iri.starts_with(kOwnNamespace) || random_.Percent(25))
      return Cat("<", Escaped(iri, ""), ">");
    const std::string_view local = iri.substr(kOwnNamespace.size());
    if (random_.Percent(30))
      return Cat(random_.OneOf({"<../", "</", "<//example.org/./"}), local, ">");
    std::string name = random_.OneOf({":", "é.1:"});
    for (const char byte : local)
      name += Cat(absl::ascii_ispunct(byte) ? "\\" : "", std::string(1, byte));
    return name;
  }

  std::string String(std::string_view text) {
    const std::string_view quotes = random_.OneOf({"'", "\"", "'''", R"(""")"});
    return Cat(quotes, Escaped(text, Cat(quotes, quotes.size() == 1 ? "\\\r\n" : "\\")), quotes);
  }

  // Escapes each character of `reserved`, and some others.
  std::string Escaped(std::string_view text, std::string_view reserved) {
    constexpr std::string_view kShortEscaped = "\t\b\n\r\f\"'\\";
    constexpr std::string_view kShortEscapes = "tbnrf\"'\\";
    std::string escaped;
    while (!text.empty()) {
      const CodePoint next = DecodeUtf8(text);
      const size_t short_escape = kShortEscaped.find(text[0]);
      if (reserved.find(text[0]) == std::string_view::npos && random_.Percent(85)) {
        escaped.append(text.substr(0, next.size));
      } else if (short_escape != std::string_view::npos) {
        escaped += Cat("\\", kShortEscapes.substr(short_escape, 1));
      } else if (const uint32_t number = next.value; number <= 0xFFFF && random_.Percent(70)) {
        escaped += absl::StrFormat("\\u%04x", number);
      } else {
        escaped += absl::StrFormat("\\U%08X", number);
      }
      text.remove_prefix(next.size);
    }
    return escaped;
  }

  Random& random_;
};

template <typename Check>
void ForEachSeed(const Check& check) {
  const size_t first = Setting("ATOLL_PROPERTY_SEED", 1);
  const size_t end = first + Setting("ATOLL_PROPERTY_QUERIES", 1000);
  for (size_t seed = first; seed < end && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(Cat("ATOLL_PROPERTY_SEED=", seed));
    Random random(seed);
    check(random);
  }
}

TEST(Spelling, ChangesNothingInAQuery) {
  ForEachSeed([](Random& random) {
    const std::string text = RandomQuery(random, RandomFacts(random, 20), false);
    const std::string respelled = Speller(random).Respell(text);
    ASSERT_OK_AND_ASSIGN(const sparql::Query query, sparql::ParseQuery(Prologue() + text, kBase));
    ASSERT_OK_AND_ASSIGN(const sparql::Query other, sparql::ParseQuery(respelled, kBase));
    EXPECT_EQ(sparql::Printer(other).Text(other), sparql::Printer(query).Text(query)) << respelled;
  });
}

TEST(Spelling, ChangesNothingInAnUpdate) {
  ForEachSeed([](Random& random) {
    const std::vector<Fact> facts = RandomFacts(random, 20);
    const std::vector<std::string> operations = RandomOperations(random, facts, facts, false);
    const std::string text = absl::StrJoin(operations, " ; ");
    const std::string respelled = Speller(random).Respell(text + random.OneOf({"", " ;"}));
    ASSERT_OK_AND_ASSIGN(const sparql::Update update,
                         sparql::ParseUpdate(Prologue() + text, kBase));
    ASSERT_OK_AND_ASSIGN(const sparql::Update other, sparql::ParseUpdate(respelled, kBase));
    EXPECT_EQ(update.operations.size(), operations.size());
    EXPECT_EQ(sparql::Printer::Text(other), sparql::Printer::Text(update)) << respelled;
  });
}

Term RandomIri(Random& random) {
  return Term(TermView::Iri(
      Cat(random.Percent(80) ? kOwnNamespace : "urn:",
          random.OneOf({"", "a", "b", "1", "é", "😀", "a.b.", "a/b?c=d#e", "-_~!$&(*+,;)@"}))));
}

Term RandomObject(Random& random) {
  using std::string_view_literals::operator""sv;
  constexpr std::array kPieces = {"a"sv,  " "sv, "\0"sv, "\t"sv, "\n"sv,
                                  "\r"sv, "'"sv, "\""sv, "\\"sv, "u0041"sv,
                                  "#"sv,  "}"sv, "é"sv,  "😀"sv, "\xEF\xBB\xBF"sv};
  if (random.Percent(25)) return RandomIri(random);
  std::string text;
  for (size_t count = random.Below(6); count > 0; --count) text += random.OneOf(kPieces);
  if (random.Percent(25)) return Term(TermView::Tagged(text, random.OneOf({"en", "de-CH-1996"})));
  return Term(random.Percent(30) ? TermView::Typed(text, RandomIri(random).value)
                                 : TermView::String(text));
}

// Neighbours often share their first terms, so that "," and ";" can join them.
std::vector<Statement> RandomStatements(Random& random) {
  std::vector<Statement> statements;
  Statement next = {RandomIri(random), RandomIri(random), Term(), Term()};
  for (size_t count = random.Below(12); count > 0; --count) {
    if (random.Percent(30)) next[0] = RandomIri(random);
    if (random.Percent(40)) next[1] = RandomIri(random);
    if (random.Percent(20)) next[3] = random.Percent(60) ? RandomIri(random) : Term();
    next[2] = RandomObject(random);
    statements.push_back(next);
  }
  return statements;
}

std::string WriteQuads(const std::vector<Statement>& statements, Random& random) {
  Speller speller(random);
  std::string text;
  for (size_t i = 0; i < statements.size(); ++i) {
    const auto continues = [&](size_t at, size_t column) {
      return at > 0 && at < statements.size() &&
             statements[at - 1][column] == statements[at][column];
    };
    const Statement& statement = statements[i];
    const bool named = statement[3].kind != TermKind::kUnbound;
    size_t column = 0;
    if (!continues(i, 3)) {
      if (named) text += Cat("GRAPH ", speller.Write(statement[3]), "{");
    } else if (!continues(i, 0) || random.Percent(20)) {
      text += " . ";
    } else {
      column = continues(i, 1) && random.Percent(80) ? 2 : 1;
      text += column == 2 ? "," : random.OneOf({";", ";;"});
    }
    for (; column < 3; ++column)
      text.append(speller.Space()).append(speller.Write(statement[column]));
    if (!continues(i + 1, 3))
      text += Cat(random.OneOf({" ", " . ", ";"}), named ? random.OneOf({"}", "}."}) : "");
  }
  return text;
}

TEST(Spelling, DataComesBackAsItWasWritten) {
  ForEachSeed([](Random& random) {
    const std::vector<Statement> statements = RandomStatements(random);
    const std::string text =
        Speller(random).Respell("INSERT DATA { ") + "\n" + WriteQuads(statements, random) + "}";
    SCOPED_TRACE(text);
    ASSERT_OK_AND_ASSIGN(const sparql::Update update, sparql::ParseUpdate(text, kBase));
    std::vector<Statement> parsed;
    for (const QuadView& quad : std::get<sparql::InsertData>(update.operations.at(0)).quads) {
      parsed.push_back(
          {Term(quad.subject), Term(quad.predicate), Term(quad.object), Term(quad.graph)});
    }
    EXPECT_TRUE(parsed == statements) << sparql::Printer::Text(update);
  });
}

}  // namespace
}  // namespace atl::test
