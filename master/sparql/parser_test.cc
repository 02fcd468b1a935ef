#include "master/sparql/parser.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <random>
#include <span>
#include <string>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"
#include "master/sparql/limits.h"
#include "master/sparql/update.h"
#include "tests/support/status_matchers.h"

namespace atl::sparql {
namespace {

constexpr std::string_view kPrologue = "PREFIX : <http://e/> ";

absl::StatusOr<Query> Parse(std::string_view text) { return ParseQuery(Cat(kPrologue, text)); }
absl::StatusOr<Update> ParseAsUpdate(std::string_view text) {
  return ParseUpdate(Cat(kPrologue, text));
}

std::string MessageFor(std::string_view text) {
  return std::string(ParseQuery(text).status().message());
}

auto IsRefused(const std::string& cause) {
  return FailsWith(absl::StatusCode::kInvalidArgument, cause);
}

// `count` copies of `piece`, each with its own number for any "%".
std::string Repeat(std::string_view piece, size_t count) {
  const bool numbered = piece.find('%') != std::string_view::npos;
  std::string text;
  for (size_t i = 0; i < count; ++i) {
    text.append(numbered ? absl::StrReplaceAll(ToAbsl(piece), {{"%", Cat(i)}}) : piece);
  }
  return text;
}

struct Mistake {
  std::string_view text;  // With "§" at the place of the error.
  std::string_view cause;
};

template <typename Request = Query>
void ExpectErrors(std::initializer_list<Mistake> mistakes,
                  absl::StatusOr<Request> (*parse)(std::string_view) = Parse) {
  for (const auto& [marked, cause] : mistakes) {
    const size_t column = kPrologue.size() + marked.find("§") + 1;
    const absl::Status status = parse(absl::StrReplaceAll(ToAbsl(marked), {{"§", ""}})).status();
    EXPECT_THAT(status, IsRefused(Cat("line 1, column ", column, ": "))) << marked;
    EXPECT_THAT(status, IsRefused(std::string(cause))) << marked;
  }
}

TEST(SyntaxErrorTest, ShowsTheLineAndACaretUnderAnyLineEnding) {
  for (std::string_view end : {"\n", "\r\n", "\r"}) {
    EXPECT_EQ(MessageFor(Cat("\xEF\xBB\xBF", "ASK { # é", end, "\t?é a }", end, "# more")),
              "line 2, column 7: expected an object, found \"}\"\n"
              " ?é a }\n"
              "      ^");
  }
}

TEST(SyntaxErrorTest, ClipsALongLineAroundThePlace) {
  const std::string filler = Repeat("é", 500);
  EXPECT_EQ(MessageFor(Cat("ASK { ?s ?p '", filler, "' ) '", filler, "' }")),
            Cat("line 1, column 516: expected a pattern or \"}\", found \")\"\n...",
                Repeat("é", 29), "' ) '", Repeat("é", 19), "...\n", std::string(34, ' '), "^"));
}

TEST(SyntaxErrorTest, HoldsNoControlCharacters) {
  const std::string message = MessageFor("ASK '\x1B[2J\xC2\x9B' \a");
  EXPECT_THAT(message, testing::HasSubstr("[2J"));
  for (std::string_view control : {"\x1B", "\xC2\x9B", "\a"}) {
    EXPECT_EQ(message.find(control), std::string::npos);
  }
}

TEST(SyntaxErrorTest, NamesTheEncoding) {
  using std::string_view_literals::operator""sv;
  EXPECT_THAT(ParseQuery("ASK { ?s ?p 'caf\xE9' }"),
              IsRefused("line 1, column 17: byte 0xe9 is not valid UTF-8"));
  EXPECT_THAT(ParseQuery("\xFF\xFE\x41\0S\0K\0"sv), IsRefused("UTF-16"));
  EXPECT_THAT(ParseQuery("A\0S\0K\0"sv), IsRefused("UTF-16"));
}

TEST(SyntaxErrorTest, AdvisesOnCommonMistakes) {
  ExpectErrors({
      {"ASK { ?s §foaf:name ?n }", "add PREFIX foaf: <http://xmlns.com/foaf/0.1/>"},
      {"ASK { ?s §my:name ?n }", "prefix \"my:\" is not declared"},
      {"ASK { ?s ?p §http://e/a }", "a full IRI goes between < and >"},
      {"ASK { ?s §<p> ?o }", "add BASE"},
      {"ASK { ?s ?p §<http://e/a b> }", "holds no space"},
      {"§@prefix p: <http://e/> . ASK {}", "with no \"@\""},
      {"§insert data { :s :p :o }", "INSERT begins an update"},
      {"SELECT §COUNT(*) {}", "(expression AS ?name)"},
      {"ASK { ?s ?p ?o §SELECT * {} }", "braces of its own"},
      {"ASK { FILTER(?a§<?b&&?c>?d) }", "put spaces"},
      {"ASK { FILTER(1 < 2 §< 3) }", "needs brackets"},
      {"ASK { FILTER(1 IN (2) §+ 3) }", "needs brackets"},
      {"ASK { ?s :p§{2} ?o }", "not with a count"},
      {"ASK {§\xC2\xA0}", "U+00A0"},
      {"ASK { ?s ?p §'a\n' }", "does not end on its line"},
      {"ASK { ?s ?p §'''a' }", "never ends"},
      {R"(ASK { FILTER REGEX(?s, "§\d") })", R"(write a backslash in a string as \\)"},
      {R"(ASK { ?s ?p '§\uD800' })", "not the escape of a Unicode character"},
      {R"(ASK { ?s ?p <a:§\u0020> })", "an IRI can hold"},
      {"ASK { ?s ?p ?o§ \n\n", "but the text ends"},
      {"ASK { ?s §A :C }", "expected a predicate"},
      {"ASK {} LIMIT §+1", "no sign"},
      {"ASK {} LIMIT 1 §LIMIT 2", "the end of the query"},
  });
}

TEST(SyntaxErrorTest, RecognisesSparql12) {
  ExpectErrors({
      {"ASK { §<< ?s ?p ?o >> :q 1 }", "SPARQL 1.2"},
      {"ASK { ?s ?p §<<( ?s ?p ?o )>> }", "SPARQL 1.2"},
      {"ASK { ?s ?p ?o {§| :q 1 |} }", "SPARQL 1.2"},
      {"ASK { ?s ?p ?o §~ :r }", "SPARQL 1.2"},
      {"ASK { ?s ?p 'a'@en§--ltr }", "SPARQL 1.2"},
      {"ASK { FILTER §isTRIPLE(?s) }", "SPARQL 1.2"},
      {"§VERSION '1.2' ASK {}", "SPARQL 1.2"},
  });
}

TEST(SyntaxErrorTest, EnforcesTheRulesBesideTheGrammar) {
  ExpectErrors({
      {"ASK { OPTIONAL { ?s :p ?o } BIND(1 AS §?o) }", "already in scope"},
      {"ASK { { SELECT ?o {} } BIND(1 AS §?o) }", "already in scope"},
      {"ASK { ?s :p ?o } GROUP BY (1 AS §?o)", "already in scope"},
      {"SELECT ?o (1 AS §?o) {}", "already in scope"},
      {"SELECT (1 AS §?k) {} GROUP BY ?k", "already in scope"},
      {"SELECT (1 AS §?v) {} VALUES ?v { 1 }", "already in scope"},
      {"SELECT §?o { ?s :p ?o } ORDER BY COUNT(*)", "\"?o\" is not grouped"},
      {"SELECT (§?o + SUM(?o) AS ?t) { ?s :p ?o }", "\"?o\" is not grouped"},
      {"SELECT §* {} HAVING(COUNT(*))", "SELECT * cannot"},
      {"ASK { FILTER(§COUNT(*)) }", "an aggregate can stand only"},
      {"ASK {} GROUP BY §SUM(?x)", "an aggregate can stand only"},
      {"ASK {} HAVING SUM(§MAX(?x))", "an aggregate can stand only"},
      {"ASK {} HAVING EXISTS { FILTER §SUM(?x) }", "an aggregate can stand only"},
      {"ASK {} HAVING :f(§DISTINCT ?x)", "custom aggregate"},
      {"ASK { _:a :p 1 BIND(1 AS ?x) §_:a :p 2 }", "another basic graph pattern"},
      {"ASK { _:a :p 1 FILTER EXISTS { §_:a :p 2 } }", "another basic graph pattern"},
      {"ASK { FILTER §md5() }", "MD5 takes 1 argument, not 0"},
      {"ASK { FILTER §SUBSTR(1, 2, 3, 4) }", "SUBSTR takes 2 or 3 arguments, not 4"},
      {"ASK { FILTER BOUND(§1) }", "expected a variable"},
      {"ASK { FILTER :f §}", "expected \"(\""},
      {"ASK { VALUES (?a §?a) {} }", "twice"},
      {"ASK { VALUES (?a ?b) { §(1) } }", "expected 2, found 1"},
      {"ASK { VALUES ?a { §_:b } }", "an IRI, a literal or UNDEF"},
      {"CONSTRUCT { ?s §:p/:q ?o } {}", "cannot hold a property path"},
  });
}

TEST(SyntaxErrorTest, EnforcesTheRulesOfUpdates) {
  ExpectErrors(
      {
          {"INSERT DATA { :s :p §?o }", "INSERT DATA cannot hold a variable"},
          {"DELETE DATA { :s §?p :o }", "DELETE DATA cannot hold a variable"},
          {"INSERT DATA { GRAPH §?g {} }", "cannot hold a variable"},
          {"INSERT DATA { :s :p 1 . §'s' :p 1 }", "a literal cannot be a subject"},
          {"DELETE DATA { GRAPH :g { §true :p 1 } }", "a literal cannot be a subject"},
          {"INSERT DATA { :s §'p' 1 }", "expected a predicate"},
          {"INSERT DATA { GRAPH §_:g {} }", "expected an IRI"},
          {"INSERT DATA { :s §:p+ 1 }", "INSERT DATA cannot hold a property path"},
          {"DELETE WHERE { ?s §^:p ?o }", "DELETE WHERE cannot hold a property path"},
          {"DELETE WHERE { ?s :p ?o §FILTER(?o) }", "expected a triple, GRAPH or"},
          {"DELETE DATA { §_:a :p 1 }", "DELETE DATA cannot hold a blank node"},
          {"DELETE DATA { :s :p §(1) }", "as a list does"},
          {"DELETE WHERE { ?s :p §[] }", "DELETE WHERE cannot hold a blank node"},
          {"DELETE { ?s :p §[ :q 1 ] } WHERE {}", "a DELETE template cannot hold a blank node"},
          {"INSERT DATA { _:a :p 1 } ; INSERT DATA { _:b :p §_:a }", "an earlier operation"},
          {"INSERT {} WHERE { _:a :p 1 } ; INSERT {} WHERE { §_:a :p 1 }", "an earlier operation"},
          {"DROP ALL ; INSERT {} WHERE { _:a :p 1 { §_:a :p 1 } }", "another basic graph pattern"},
          {"INSERT DATA { GRAPH :g { §GRAPH :h {} } }", "inside another"},
          {"INSERT {} WHERE { ?s :p ?o BIND(1 AS §?o) }", "already in scope"},
      },
      ParseAsUpdate);
}

TEST(SyntaxErrorTest, AdvisesOnCommonMistakesInUpdates) {
  ExpectErrors(
      {
          {"§select * {}", "SELECT begins a query, not an update"},
          {"DROP ALL ; §ASK {}", "ASK begins a query"},
          {"DROP ALL §DROP ALL", R"(expected ";" or the end of the update)"},
          {"DROP ALL ; §;", "expected INSERT, DELETE"},
          {"INSERT { :s :p 1 }§", "only INSERT DATA and DELETE DATA go without"},
          {"INSERT {} §{}", "expected WHERE"},
          {"INSERT {} §DELETE {} WHERE {}", "expected WHERE"},
          {"INSERT {} WHERE {} §LIMIT 1", "the end of the update"},
          {"INSERT DATA §INTO :g { :s :p 1 }", "inside the braces"},
          {"DELETE §FROM :g { ?s :p 1 } WHERE {}", "inside the braces"},
          {"DELETE {} §FROM :g WHERE {}", "USING, not FROM"},
          {"WITH :g §INSERT DATA {}", "WITH needs a template"},
          {"WITH :g §DELETE WHERE {}", "WITH needs a template"},
          {"WITH :g §WHERE {}", "expected DELETE or INSERT"},
          {"CLEAR §:g", "GRAPH <...>, DEFAULT, NAMED or ALL"},
          {"LOAD :a INTO §:g", R"(expected "GRAPH")"},
          {"COPY §ALL TO :g", "an IRI or DEFAULT"},
          {"INSERT DATA { §<s> :p 1 }", "add BASE"},
          {"INSERT DATA { §<< :s :p :o >> :q 1 }", "SPARQL 1.2"},
      },
      ParseAsUpdate);
}

// The query `start`, then `opening` and `closing` as often as asked around `core`, then `end`.
struct Shape {
  std::string_view start, opening, core, closing, end;

  absl::Status ParseRepeated(size_t count) const {
    return Parse(Cat(start, Repeat(opening, count), core, Repeat(closing, count), end)).status();
  }
};

TEST(LimitsTest, NestingParsesUpToTheLimitAndNoFurther) {
  struct Nest {
    Shape shape;
    size_t levels_each;
  };
  for (const auto& [shape, levels_each] : std::initializer_list<Nest>{
           {{"ASK ", "{", "", "}", ""}, 1},
           {{"ASK {", "OPTIONAL {", "", "}", "}"}, 1},
           {{"ASK {", "GRAPH ?g {", "", "}", "}"}, 1},
           {{"ASK {", "SERVICE :s {", "", "}", "}"}, 1},
           {{"ASK {", "{} UNION {", "", "}", "}"}, 1},
           {{"ASK {", "SELECT * {", "", "}", "}"}, 2},
           {{"ASK {", "FILTER EXISTS {", "", "}", "}"}, 2},
           {{"ASK {", "SELECT (SUM(EXISTS {", "", "}) AS ?x) {}", "}"}, 4},
           {{"ASK { FILTER(", "(", "1", ")", ")}"}, 1},
           {{"ASK { FILTER(", "STR(", "1", ")", ")}"}, 1},
           {{"ASK { FILTER(", "1 || 1 && 1 = 1 + 1 * -STR(", "1", ")", ")}"}, 7},
           {{"ASK { ?s :p ", "[ :p ", "1", "]", "}"}, 1},
           {{"ASK { ?s :p ", "(", "1", ")", "}"}, 1},
           {{"ASK { ?s ", "(", ":p", ")*", " ?o }"}, 1},
           {{"ASK { ?s ", "^(", ":p", "/:p)", " ?o }"}, 2},
           {{"ASK { FILTER(1", " + 1", "", "", ")}"}, 1},
           {{"ASK {", "OPTIONAL {}", "", "", "}"}, 1},
           {{"ASK {", "MINUS {}", "", "", "}"}, 1},
           {{"ASK {", "?s :p 1 BIND(1 AS ?v%)", "", "", "}"}, 2},
       }) {
    SCOPED_TRACE(shape.opening);
    EXPECT_OK(shape.ParseRepeated((kMaxDepth - 3) / levels_each));
    EXPECT_THAT(shape.ParseRepeated(kMaxDepth / levels_each + 1), IsRefused("levels of nesting"));
    EXPECT_THAT(shape.ParseRepeated(20 * kMaxDepth), IsRefused("levels of nesting"));
  }
}

TEST(LimitsTest, DepthAddsUpAcrossPatternsAndExpressions) {
  const std::string sum = Cat("BIND(1", Repeat("+1", kMaxDepth * 2 / 3), " AS ?x)");
  const std::string chain = Repeat("OPTIONAL {}", kMaxDepth * 2 / 3);
  EXPECT_OK(Parse(Cat("ASK {", chain, sum, "}")));
  EXPECT_THAT(Parse(Cat("ASK {", sum, chain, "}")), IsRefused("levels of nesting"));
}

TEST(LimitsTest, ListsAreFlatAndParseUpToTheirLimits) {
  struct List {
    Shape shape;
    size_t most;
    std::string_view unit;
  };
  for (const auto& [shape, most, unit] : std::initializer_list<List>{
           {{"ASK {", "?s :p ?v% .", "", "", "}"}, kMaxTriplePatterns, "triple patterns"},
           {{"ASK { ?s :p (", "1 ", "", "", ")}"}, kMaxTriplePatterns / 2 - 1, "triple patterns"},
           {{"ASK { ?s :p", "/:p", "", "", " ?o }"}, kMaxTriplePatterns - 1, "triple patterns"},
           {{"ASK { {}", " UNION {}", "", "", "}"}, kMaxGroups - 2, "groups"},
           {{"ASK {", "VALUES ?v { 1 }", "", "", "}"}, kMaxGroups - 1, "groups"},
           {{"ASK {", "BIND(1 AS ?v%)", "", "", "}"}, kMaxVariables, "variables"},
           {{"ASK { FILTER(?v", "||?v", "", "", ")}"}, kMaxOperands - 3, "operands"},
       }) {
    SCOPED_TRACE(shape.opening);
    EXPECT_OK(shape.ParseRepeated(most));
    EXPECT_THAT(shape.ParseRepeated(most + 1), IsRefused(std::string(unit)));
  }
}

TEST(LimitsTest, ValuesTakesAMillionRows) {
  ASSERT_OK_AND_ASSIGN(const Query query,
                       Parse(Cat("ASK { VALUES ?v {", Repeat("true-1", 500'000), "} }")));
  EXPECT_EQ(query.pattern.rows.size(), 1'000'000);
  EXPECT_THAT(Parse(Cat("ASK { VALUES () {", Repeat("()", kMaxValues + 1), "} }")),
              IsRefused("values in VALUES"));
}

TEST(LimitsTest, ShortTextCannotExpandWithoutBound) {
  const std::string iri = Cat("<http://e/", std::string(kMaxExpandedBytes / 1000, 'x'), ">");
  for (const std::string& text : {
           Cat("PREFIX p: ", iri, " ASK { VALUES ?v {", Repeat("p: ", 1001), "} }"),
           Cat("ASK { ", iri, " :p 0", Repeat(", 1", 1001), "}"),
       }) {
    EXPECT_THAT(Parse(text), IsRefused("written out"));
  }
  EXPECT_THAT(ParseQuery(std::string(kMaxQueryBytes + 1, ' ')), IsRefused("limit of 64 MiB"));
}

TEST(LimitsTest, DataTakesAMillionStatementsAndSharesTheirText) {
  constexpr size_t kSubjects = 1'000;
  const std::string objects = Cat(Repeat("%,", 999), "999");
  ASSERT_OK_AND_ASSIGN(
      const Update update,
      ParseAsUpdate(Cat("INSERT DATA { GRAPH :g {",
                        Repeat(Cat(":s% :p ", objects, " . "), kSubjects), "} }")));
  const std::vector<QuadView>& quads = std::get<InsertData>(update.operations.at(0)).quads;
  ASSERT_EQ(quads.size(), 1'000'000);
  EXPECT_EQ(quads.back().subject.value, "http://e/s999");
  EXPECT_EQ(quads.back().object, TermView::Typed("999", xsd::kInteger));
  EXPECT_LT(update.text.bytes(), 4 * quads.size());
}

TEST(LimitsTest, DataNestsNoDeeperThanAQuery) {
  const auto nested = [](size_t depth) {
    return ParseAsUpdate(
        Cat("INSERT DATA { :s :p ", Repeat("[ :p ", depth), "1", Repeat("]", depth), "}"));
  };
  EXPECT_OK(nested(kMaxDepth));
  EXPECT_THAT(nested(100 * kMaxDepth), IsRefused("the operation passes the limit of 1000 levels"));
}

TEST(LimitsTest, EachOperationHasTheLimitsOfAQuery) {
  const auto deleting = [](size_t count) {
    return Cat("DELETE WHERE { ?s :p ?o", Repeat(",?o", count - 1), "};");
  };
  EXPECT_OK(ParseAsUpdate(Repeat(deleting(kMaxTriplePatterns), 2)));
  EXPECT_THAT(ParseAsUpdate(deleting(kMaxTriplePatterns + 1)),
              IsRefused("the operation passes the limit of 20000 triple patterns"));

  constexpr size_t kOperations = kMaxGroups + 1;
  ASSERT_OK_AND_ASSIGN(
      const Update update,
      ParseAsUpdate(
          Repeat("PREFIX p%: <a:> INSERT { ?s% p%:p ?o% } WHERE { _:b% :p ?o% };", kOperations)));
  ASSERT_EQ(update.operations.size(), kOperations);
  EXPECT_EQ(std::get<Modify>(update.operations.back()).where.variable_names.size(), 3);
}

TEST(LimitsTest, AnUpdateIsBoundedAsAWhole) {
  const std::string groups = Cat("INSERT {} WHERE {", Repeat("{}", kMaxGroups - 1), "};");
  EXPECT_OK(ParseAsUpdate(Repeat(groups, kMaxUpdateGroups / kMaxGroups)));
  EXPECT_THAT(ParseAsUpdate(Repeat(groups, kMaxUpdateGroups / kMaxGroups + 1)),
              IsRefused("the update passes the limit of 250000 groups"));

  const std::string iri = Cat("<http://e/", std::string(kMaxUpdateExpandedBytes / 1000, 'x'), ">");
  const std::string objects = Cat(" :p 0", Repeat(", 1", 1001));
  for (const std::string& text : {Cat("INSERT DATA { ", iri, objects, "}"),
                                  Cat("DELETE DATA { GRAPH ", iri, "{ :s", objects, "} }"),
                                  Cat("WITH ", iri, " INSERT { :s", objects, "} WHERE {}")}) {
    EXPECT_THAT(ParseAsUpdate(text), IsRefused("written out"));
  }
  EXPECT_THAT(ParseUpdate(std::string(kMaxUpdateBytes + 1, ' ')), IsRefused("limit of 256 MiB"));
}

void ExpectWellFormed(const Query& query, const Expression& expression) {
  if (expression.function == Function::kVariable) {
    EXPECT_LT(static_cast<size_t>(expression.variable), query.variable_names.size());
  } else if (expression.function == Function::kExists) {
    EXPECT_LT(expression.pattern, query.exists_patterns.size());
  }
  for (const Expression& argument : expression.arguments) ExpectWellFormed(query, argument);
}

void ExpectWellFormed(const Query& query, const Pattern& pattern) {
  using Kind = Pattern::Kind;
  const bool is_list = pattern.kind == Kind::kJoin || pattern.kind == Kind::kUnion;
  const bool is_leaf = pattern.kind == Kind::kBgp || pattern.kind == Kind::kValues;
  const bool is_pair = is_list || pattern.kind == Kind::kLeftJoin || pattern.kind == Kind::kMinus;
  const size_t children = pattern.children.size();
  EXPECT_EQ(is_list ? std::min<size_t>(children, 2) : children, is_leaf ? 0 : 1 + is_pair);
  for (const Pattern& child : pattern.children) {
    EXPECT_FALSE(is_list && child.kind == pattern.kind);
    ExpectWellFormed(query, child);
  }
  for (const auto& row : pattern.rows) EXPECT_EQ(row.size(), pattern.variables.size());
  for (const Expression& condition : pattern.conditions) ExpectWellFormed(query, condition);
  for (const Binding& binding : pattern.bindings) ExpectWellFormed(query, binding.expression);
  if (pattern.kind == Kind::kService) {
    EXPECT_OK(ParseQuery(pattern.service_query));
  }
}

void ExpectWellFormed(const Query& query) {
  ExpectWellFormed(query, query.pattern);
  for (const Pattern& pattern : query.exists_patterns) ExpectWellFormed(query, pattern);
}

void ExpectGround(const std::vector<QuadView>& quads, bool may_be_blank) {
  for (const auto& [subject, predicate, object, graph] : quads) {
    EXPECT_TRUE(subject.kind == TermKind::kIri ||
                (may_be_blank && subject.kind == TermKind::kBlank));
    EXPECT_EQ(predicate.kind, TermKind::kIri);
    EXPECT_TRUE(object.bound() && (may_be_blank || object.kind != TermKind::kBlank));
    EXPECT_TRUE(!graph.bound() || graph.kind == TermKind::kIri);
  }
}

void ExpectWellFormed(const Update& update) {
  for (const Operation& operation : update.operations) {
    if (const auto* data = std::get_if<InsertData>(&operation)) ExpectGround(data->quads, true);
    if (const auto* data = std::get_if<DeleteData>(&operation)) ExpectGround(data->quads, false);
    if (const auto* modify = std::get_if<Modify>(&operation)) ExpectWellFormed(modify->where);
  }
}

constexpr auto kQuerySeeds = std::to_array<std::string_view>({
    "SELECT DISTINCT ?s ( GROUP_CONCAT ( ?o ; SEPARATOR = ',' ) AS ?n ) FROM :g { ?s :p ?o "
    "OPTIONAL { ?o a [ :q ( 1 _:b ) ] FILTER ( ?o + -2.5 IN ( 1 , 'é'@fr ) ) } } GROUP BY ?s ( STR "
    "( ?o ) AS ?k ) HAVING ( COUNT ( * ) > 1 ) ORDER BY DESC ( ?n ) ?o LIMIT 5 VALUES ?s { :a }",
    "CONSTRUCT { ?s :p [ ] , '''\\u00e9''' ^^ :t } WHERE { { ?s ^ :p / ! ( :q | ^ a ) * ?o } UNION "
    "{ SELECT * { GRAPH ?g { ?s :p 1e3 } MINUS { ?s ?p ?o } } } BIND ( :f ( ! ?o ) AS ?x ) }",
    "BASE <http://e/> DESCRIBE * { SERVICE SILENT <x> { ?s :p ?o ; :q true . } FILTER NOT EXISTS { "
    "VALUES ( ?a ?b ) { ( 1 UNDEF ) } } FILTER ( BOUND ( ?s ) && ?o < 2 || ?o ) }",
    "CONSTRUCT WHERE { ?s :p ( ?o [ :q _:b ] ) . } OFFSET 1",
});

constexpr auto kUpdateSeeds = std::to_array<std::string_view>({
    "INSERT DATA { :s :p [ :q ( 1 _:b ) ] , 'é'@fr ; a :C . GRAPH :g { _:b :p 2.5 } } ; PREFIX p: "
    "<http://p/> DELETE DATA { GRAPH p:g { :s :p ( ) } . :s :p true }",
    "WITH :g DELETE { ?s :p ?o GRAPH ?g { ?s ?p 1 } } INSERT { [ ] :p ?o } USING :a USING NAMED :b "
    "WHERE { ?s :p / :q * ?o FILTER EXISTS { { SELECT ?s { ?s ?p _:b } } } } ;",
    "DELETE WHERE { ?s :p ?o . GRAPH ?g { ?o :q 1 } } ; LOAD SILENT :a INTO GRAPH :g ; CLEAR NAMED "
    "; CREATE GRAPH :g ; MOVE DEFAULT TO GRAPH :g",
});

std::string Mutate(std::span<const std::string_view> seeds, std::mt19937& random) {
  const auto pick = [&](size_t count) { return random() % count; };
  const auto pick_words = [&]() -> std::vector<std::string> {
    return absl::StrSplit(ToAbsl(seeds[pick(seeds.size())]), ' ');
  };
  std::vector<std::string> words = pick_words();
  const std::vector<std::string> donor = pick_words();
  for (size_t edits = 1 + pick(3); edits > 0; --edits) {
    std::string& word = words[pick(words.size())];
    switch (pick(5)) {
      case 0:
        word.clear();
        break;
      case 1:
        word.insert(pick(word.size() + 1), 1, static_cast<char>(random()));
        break;
      case 2:
        word.append(" ").append(donor[pick(donor.size())]);
        break;
      default:
        word = donor[pick(donor.size())];
    }
  }
  std::string text;
  for (const std::string& word : words) text.append(word).append(pick(20) == 0 ? "" : " ");
  return pick(10) == 0 ? text.substr(0, pick(text.size())) : text;
}

template <typename Request>
void ParseMutations(std::span<const std::string_view> seeds,
                    absl::StatusOr<Request> (*parse)(std::string_view)) {
  for (std::string_view seed : seeds) ASSERT_OK(parse(seed));
  std::mt19937 random(18);
  size_t accepted = 0;
  for (int i = 0; i < 20'000 && !testing::Test::HasFailure(); ++i) {
    const std::string text = Mutate(seeds, random);
    SCOPED_TRACE(text);
    const absl::StatusOr<Request> request = parse(text);
    if (request.ok()) {
      ++accepted;
      ExpectWellFormed(*request);
      continue;
    }
    const std::string_view message = ToStd(request.status().message());
    EXPECT_TRUE(message.starts_with("line ") && message.ends_with('^') && IsValidUtf8(message));
    EXPECT_EQ(std::count(message.begin(), message.end(), '\n'), 2) << message;
  }
  EXPECT_GT(accepted, 100);
}

TEST(MutationTest, AnyTextGivesAWellFormedQueryOrAPlacedError) {
  ParseMutations(kQuerySeeds, Parse);
}

TEST(MutationTest, AnyTextGivesAWellFormedUpdateOrAPlacedError) {
  ParseMutations(kUpdateSeeds, ParseAsUpdate);
}

}  // namespace
}  // namespace atl::sparql
