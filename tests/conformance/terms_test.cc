// Terms on their way from a document, through the store, into a result.

#include <string>

#include "common/base/status.h"
#include "tests/conformance/example_fixture.h"

namespace atl::test {
namespace {

using Terms = ExampleFixture;

TEST_P(Terms, ALiteralKeepsItsSpellingAndItsDatatype) {
  const std::vector<std::string_view> literals = {"0",
                                                  "-0",
                                                  "+0",
                                                  "00",
                                                  "'0'^^xsd:byte",
                                                  "0.0",
                                                  "0.00",
                                                  "-0.0",
                                                  "'0'^^xsd:decimal",
                                                  "0e0",
                                                  "-0.0E0",
                                                  "'0'^^xsd:float",
                                                  "'0'",
                                                  "false",
                                                  "'0'^^xsd:boolean",
                                                  "576460752303423487",
                                                  "576460752303423488",
                                                  "-576460752303423489",
                                                  "123456789012345678901234567890.5",
                                                  "'1999-12-31T24:00:00Z'^^xsd:dateTime",
                                                  "'2000-01-01T00:00:00Z'^^xsd:dateTime",
                                                  "'2000-01-01T00:00:00+00:00'^^xsd:dateTime",
                                                  "'2000-01-01T00:00:00.10Z'^^xsd:dateTime",
                                                  "'123456-01-01'^^xsd:date",
                                                  "'-0044-03-15'^^xsd:date",
                                                  "' 1 '^^xsd:integer",
                                                  "''",
                                                  "''@nb"};
  std::string data;
  std::string values;
  for (const std::string_view literal : literals) {
    data += Cat(":gauge :read ", literal, " .\n");
    values += Cat(literal, " ");
  }
  Given(data);
  Expect("SELECT DISTINCT ?v { :gauge :read ?v }", Cat("?v { ", values, "}"));
  Expect("SELECT ?v { :gauge :read ?w BIND(?w AS ?v) }", Cat("?v { ", values, "}"));
  Expect(Cat("SELECT ?v { VALUES ?v { ", values, "} :gauge :read ?v }"), Cat("?v { ", values, "}"));
}

TEST_P(Terms, PatternsMatchTermsAndFiltersCompareValues) {
  Given(
      ":a :depth 4 . :b :depth 04 . :c :depth 4.0 . :d :depth 4e0 . :e :depth '4'^^xsd:short . "
      ":f :depth '4' . :g :depth 5 .");
  Expect("SELECT ?x { ?x :depth 4 }", "?x { :a }");
  Expect("SELECT ?x { ?x :depth 04 }", "?x { :b }");
  Expect("SELECT ?x { ?x :depth ?n FILTER(sameTerm(?n, 4)) }", "?x { :a }");
  Expect("SELECT ?x { ?x :depth ?n FILTER(?n = 4) }", "?x { :a :b :c :d :e }");
  Expect("SELECT ?x { ?x :depth ?n FILTER(?n IN (4.00)) }", "?x { :a :b :c :d :e }");
  Expect("SELECT ?x { ?x :depth ?n FILTER(?n > 3.5 && ?n < 5) }", "?x { :a :b :c :d :e }");
  Expect("SELECT ?x { :b :depth ?m . ?x :depth ?n FILTER(?m = ?n) }", "?x { :a :b :c :d :e }");
  Expect("SELECT ?x { :b :depth ?n . ?x :depth ?n }", "?x { :b }");
  Expect("SELECT ?x { :b :depth ?m BIND(?m + 0 AS ?n) ?x :depth ?n }", "?x { :a }");
  Expect("SELECT (COUNT(DISTINCT ?n) AS ?terms) { [] :depth ?n }", "?terms { 7 }");
}

TEST_P(Terms, APlainStringIsAnXsdString) {
  Given(":a :port 'Bodø', 'Bodø'^^xsd:string . :b :port 'Bodø'^^xsd:string . :c :port 'Bodø'@nb .");
  Expect("SELECT ?x { ?x :port 'Bodø' }", "?x { :a :b }");
  Expect("SELECT ?x { ?x :port 'Bodø'^^xsd:string }", "?x { :a :b }");
  Expect("SELECT ?x { BIND(STRDT('Bodø', xsd:string) AS ?p) ?x :port ?p }", "?x { :a :b }");
  Expect("SELECT DISTINCT ?p { [] :port ?p }", "?p { 'Bodø' 'Bodø'@nb }");
  Expect("SELECT ?x { ?x :port 'Bodø'@NB }", "?x { :c }");
}

TEST_P(Terms, AnIllTypedLiteralIsDataThatHasNoValue) {
  Given(
      ":a :crew 'six'^^xsd:integer . :b :crew '300'^^xsd:byte . :c :crew 6 . "
      ":a :built '1987-02-30'^^xsd:date . :c :built '1987-02-28'^^xsd:date . "
      ":a :afloat 'yes'^^xsd:boolean .");
  Expect("SELECT ?n { [] :crew ?n }", "?n { 'six'^^xsd:integer '300'^^xsd:byte 6 }");
  Expect("SELECT ?x { ?x :crew 'six'^^xsd:integer }", "?x { :a }");
  Expect("SELECT ?x { ?x :crew ?n FILTER(?n > 1) }", "?x { :c }");
  Expect("SELECT ?x { ?x :crew ?n FILTER(!(?n > 1)) }", "?x { }");
  Expect("SELECT ?x { ?x :crew ?n FILTER(isNumeric(?n)) }", "?x { :c }");
  Expect("SELECT ?x { ?x :built ?d FILTER(?d < '1990-01-01'^^xsd:date) }", "?x { :c }");
  Expect("SELECT ?x { ?x :afloat ?b FILTER(!?b) }", "?x { :a }");
  Expect("SELECT (SUM(?n) AS ?sum) (COUNT(?n) AS ?count) { [] :crew ?n }",
         "(?sum ?count) { (UNDEF 3) }");
}

TEST_P(Terms, TextIsCountedInCodePoints) {
  Given(R"(:ø :sign 'å⚓🐟', '\u00E5\u2693\U0001F41F' .)");
  Expect("SELECT ?x ?s (STRLEN(?s) AS ?n) (SUBSTR(?s, 3) AS ?last) { ?x :sign ?s }",
         "(?x ?s ?n ?last) { (:ø 'å⚓🐟' 3 '🐟') }");
  Expect("SELECT (STRLEN('żó😀') AS ?n) ('żó😀' AS ?t) { }", "(?n ?t) { (3 'żó😀') }");
}

TEST_P(Terms, LineFormatsCarryUtf8AsItIs) {
  const std::string triple = "<http://example.org/ø> <http://example.org/sign> \"å⚓🐟\"";
  const TextDocument triples{.info = {.name = "signs.nt"}, .text = triple + " .\n"};
  const TextDocument quads{.info = {.name = "signs.nq"},
                           .text = triple + " <http://example.org/ü> .\n"};
  Given({.uploads = {{.documents = {triples, quads}}}});
  ExpectStored(R"(:ø :sign '\u00E5\u2693\U0001F41F' . :ü { :ø :sign '\u00E5\u2693\U0001F41F' })");
}

TEST_P(Terms, EachDocumentHasBlankNodesOfItsOwn) {
  const TextDocument document = TriG(":ida :owns _:boat . _:boat :length 8 .");
  Given({.uploads = {{.documents = {document, document}}, {.documents = {document}}}});
  Expect("SELECT (COUNT(*) AS ?n) { :ida :owns ?b . ?b :length 8 }", "?n { 3 }");
}

TEST_P(Terms, APrefixOrABaseHoldsFromItsDeclarationOn) {
  std::string filler;
  for (int i = 0; i < 40; ++i) filler += Cat("at:log :entry ", i, " .\n");
  Given(Cat("@prefix at: <http://example.org/north/> . @base <http://example.org/old/> .\n", filler,
            "at:buoy :near <reef> .\nPREFIX at: <http://example.org/south/>\n", filler,
            "at:buoy :near <reef> . BASE <../new/> at:buoy :near <reef> ."));
  Expect("SELECT * { ?x :near ?y }",
         R"((?x ?y) { (:north\/buoy :old\/reef) (:south\/buoy :old\/reef)
                      (:south\/buoy :new\/reef) })");
  Expect("SELECT ?x (COUNT(*) AS ?n) { ?x :entry [] } GROUP BY ?x",
         R"((?x ?n) { (:north\/log 40) (:south\/log 40) })");
}

TEST_P(Terms, AFullStopInsideATermOrACommentEndsNoStatement) {
  std::string lines;
  std::string escaped;
  for (int i = 0; i < 20; ++i) {
    lines += ":ghost :says 'boo' .\n";
    escaped += R"(:ghost :says 'boo' .\n)";
  }
  Given(Cat(R"(:log :text """)", lines, R"(""" ; # done .)",
            "\n :link <http://example.org/a.#b.> ;\n",
            " :name :v1.2 ; :depth 3.5, 7.\n:log :page 8."));
  Expect("SELECT ?o { ?s ?p ?o }",
         Cat("?o { \"", escaped, "\" <http://example.org/a.#b.> :v1.2 3.5 7 8 }"));
}

INSTANTIATE_TEST_SUITE_P(Conformance, Terms, AllSubjects(), SubjectName);

}  // namespace
}  // namespace atl::test
