// The corners of the algebra where a plausible rewrite gives a wrong answer.

#include "tests/conformance/example_fixture.h"

namespace atl::test {
namespace {

constexpr std::string_view kHarbour = R"(
  :gull a :Boat ; :skipper :ida ; :length 8 .
  :tern a :Boat ; :skipper :ole ; :length 12 .
  :auk a :Boat ; :length 12 .
  :ida :owes 40 ; :knows :ole .
  :ole :licence :coastal .
)";

constexpr std::string_view kLedgers = R"(
  :nets :sold 1 .
  GRAPH :may { :cod :sold 10, 20 . :ling :sold 5 }
  GRAPH :june { :cod :sold 10 . :ling :stocked 7 }
  GRAPH :july { :cod :stocked 3 . :july :closedBy :ida }
)";

using Algebra = ExampleFixture;

TEST_P(Algebra, MinusRemovesOnlyThroughAVariableThatBothSidesBind) {
  Given(kHarbour);
  Expect("SELECT * { ?b a :Boat OPTIONAL { ?b :skipper ?s } MINUS { ?s :owes ?debt } }",
         "(?b ?s) { (:tern :ole) (:auk UNDEF) }");
  Expect("SELECT * { ?b a :Boat MINUS { ?s :owes ?debt } }", "?b { :gull :tern :auk }");
  Expect("SELECT * { ?b a :Boat MINUS { :ida :owes 40 } }", "?b { :gull :tern :auk }");
  Expect("SELECT * { ?b a :Boat MINUS { VALUES (?b ?x) { (UNDEF 1) (:auk UNDEF) } } }",
         "?b { :gull :tern }");
  Expect("SELECT * { ?b :length ?n MINUS { VALUES (?b ?n) { (UNDEF 8) (:tern 9) } } }",
         "(?b ?n) { (:tern 12) (:auk 12) }");
  Expect("SELECT * { { ?b :length 8 } UNION { ?s :owes 40 } MINUS { ?b a :Boat } }",
         "(?b ?s) { (UNDEF :ida) }");
  Expect("SELECT ?b { ?b a :Boat MINUS { ?s :owes 40 } ?b :skipper ?s }", "?b { :gull :tern }");
  Expect("SELECT ?b { ?b :length ?n MINUS { ?b a :Boat FILTER(?n = 8) } }",
         "?b { :gull :tern :auk }");
}

TEST_P(Algebra, AnUnboundVariableIsAnErrorThatOnlyLogicCanOvercome) {
  Given(kHarbour);
  Expect("SELECT ?b { ?b :length ?n FILTER(?n != ?nowhere) }", "?b { }");
  Expect("SELECT ?b { ?b :length ?n FILTER(!(?n = ?nowhere)) }", "?b { }");
  Expect("SELECT ?b { ?b :length ?n FILTER(?nowhere = ?nowhere) }", "?b { }");
  Expect("SELECT ?b { ?b :length ?n FILTER(?nowhere || ?n = 8) }", "?b { :gull }");
  Expect("SELECT ?b { ?b :length ?n FILTER(!(?nowhere && ?n = 8)) }", "?b { :tern :auk }");
  Expect("SELECT ?b { ?b :length ?n FILTER(?n IN (?nowhere, 8)) }", "?b { :gull }");
  Expect("SELECT ?b { ?b :length ?n FILTER(?n NOT IN (?nowhere, 8)) }", "?b { }");
  Expect("SELECT ?b { ?b :length ?n { FILTER(?n = 8) } }", "?b { }");
  Expect("SELECT ?b ?m { ?b :length 8 BIND(?nowhere + 1 AS ?m) }", "(?b ?m) { (:gull UNDEF) }");
  Expect("SELECT ?b { ?b :length 8 OPTIONAL { ?b :flag ?f } FILTER(?f != :red) }", "?b { }");
}

TEST_P(Algebra, OptionalSeesItsLeftSideAndNothingElse) {
  Given(kHarbour);
  Expect("SELECT ?b ?s { ?b :length ?n OPTIONAL { ?b :skipper ?s FILTER(?n > 10) } }",
         "(?b ?s) { (:gull UNDEF) (:tern :ole) (:auk UNDEF) }");
  Expect("SELECT ?b { ?s :owes 40 { ?b a :Boat OPTIONAL { ?b :skipper ?s } } }",
         "?b { :gull :auk }");
  Expect("SELECT ?b ?s { ?b a :Boat OPTIONAL { ?b :skipper ?s } } VALUES ?s { :ole }",
         "(?b ?s) { (:tern :ole) (:auk :ole) }");
  Expect("SELECT ?b ?x { ?b a :Boat OPTIONAL { ?b :skipper ?x } OPTIONAL { ?b :length ?x } }",
         "(?b ?x) { (:gull :ida) (:tern :ole) (:auk 12) }");
  Expect("SELECT * { OPTIONAL { ?b :flag ?f } }", "(?b ?f) { (UNDEF UNDEF) }");
}

TEST_P(Algebra, ExistsIsDecidedForEachRowOfValues) {
  Given(kHarbour);
  Expect("SELECT ?b { ?b :skipper ?s FILTER NOT EXISTS { ?s :owes [] } VALUES ?b { :gull :tern } }",
         "?b { :tern }");
  Expect("SELECT ?b { VALUES ?b { :gull :auk :auk :wren } FILTER NOT EXISTS { ?b :skipper [] } }",
         "?b { :auk :auk :wren }");
  Expect(
      "SELECT * { VALUES (?b ?s) { (:auk UNDEF) (UNDEF :ida) (:gull :ole) (UNDEF UNDEF) } "
      "FILTER EXISTS { ?b :skipper ?s } }",
      "(?b ?s) { (UNDEF :ida) (UNDEF UNDEF) }");
  Expect("SELECT ?b { ?b a :Boat FILTER EXISTS { VALUES ?b { :auk :tern :auk } } }",
         "?b { :tern :auk }");
  Expect("SELECT ?b { FILTER NOT EXISTS { ?b :skipper [] } } VALUES ?b { :auk }", "?b { }");
  Expect("SELECT ?b ?has { VALUES ?b { :gull :auk } BIND(EXISTS { ?b :skipper [] } AS ?has) }",
         "(?b ?has) { (:gull true) (:auk false) }");
}

TEST_P(Algebra, ExistsShowsTheOuterBindingsToItsWholePattern) {
  Given(kHarbour);
  Expect("SELECT ?b { ?b :length ?n FILTER NOT EXISTS { [] :length ?m FILTER(?m > ?n) } }",
         "?b { :tern :auk }");
  Expect("SELECT ?b { ?b :length ?n FILTER EXISTS { { BIND(?n + 4 AS ?m) } [] :length ?m } }",
         "?b { :gull }");
  Expect(
      "SELECT ?b { ?b a :Boat FILTER EXISTS { OPTIONAL { ?b :skipper ?s } FILTER(!BOUND(?s)) } }",
      "?b { :auk }");
  Expect("SELECT ?b { ?b a :Boat FILTER EXISTS { ?b a :Boat MINUS { ?b :length 12 } } }",
         "?b { :gull :tern :auk }");
  Expect("SELECT ?b { ?b a :Boat FILTER EXISTS { SELECT ?s { ?b :skipper ?s } } }",
         "?b { :gull :tern :auk }");
  Expect("SELECT ?b { ?b a :Boat FILTER EXISTS { SELECT ?b { ?b :skipper ?s } LIMIT 1 } }",
         "?b { :gull :tern }");
}

TEST_P(Algebra, OnlyTheImplicitGroupExistsWithoutRows) {
  Given(kHarbour);
  Expect("SELECT (COUNT(*) AS ?n) { ?b :draught ?d } GROUP BY ?b", "?n { }");
  Expect("SELECT (COUNT(*) AS ?n) { ?b :length ?d FILTER(?d > 99) } GROUP BY (1)", "?n { }");
  Expect(
      "SELECT (COUNT(DISTINCT ?d) AS ?n) (SUM(?d) AS ?sum) (AVG(?d) AS ?mean) (MIN(?d) AS ?min) "
      "(SAMPLE(?d) AS ?any) (GROUP_CONCAT(?d) AS ?all) { ?b :draught ?d }",
      "(?n ?sum ?mean ?min ?any ?all) { (0 0 0 UNDEF UNDEF '') }");
  Expect("SELECT (COUNT(*) AS ?n) { FILTER(false) }", "?n { 0 }");
  Expect("SELECT (COUNT(*) AS ?n) { VALUES ?x { } }", "?n { 0 }");
  Expect("SELECT (COUNT(*) AS ?n) { }", "?n { 1 }");
  Expect("SELECT (COUNT(*) AS ?n) { ?b :draught ?d } HAVING (COUNT(*) > 0)", "?n { }");
  Expect("SELECT * { ?b :length 8 { SELECT (COUNT(*) AS ?n) { ?b :draught ?d } } }",
         "(?b ?n) { (:gull 0) }");
  Expect("SELECT ?s (COUNT(?s) AS ?n) { ?b a :Boat OPTIONAL { ?b :skipper ?s } } GROUP BY ?s",
         "(?s ?n) { (:ida 1) (:ole 1) (UNDEF 0) }");
}

TEST_P(Algebra, AnEqualityBetweenUnconnectedPatternsComparesValues) {
  Given(R"(:a :l 1 . :b :l "x" . :c :l :x . :d :l "x"@en . :e :l "x"^^:unit .
           :v :r 1.0e0 . :w :r "x" . :x :r :x . :y :r "x"@EN . :z :r "x"^^:unit, 2 .)");
  Expect("SELECT ?s ?t { ?s :l ?m . ?t :r ?n FILTER(?m = ?n) }",
         "(?s ?t) { (:a :v) (:b :w) (:c :x) (:d :y) (:e :z) }");
  Expect("SELECT ?s { ?s :l ?m { SELECT DISTINCT ?n { ?t :r ?n } } FILTER(sameTerm(?m, ?n)) }",
         "?s { :b :c :d :e }");
}

TEST_P(Algebra, InExistsAnOuterTermReachesItselfThoughTheGraphLacksIt) {
  Given(":a :p :b .");
  Expect("SELECT ?p { :a ?p :b FILTER NOT EXISTS { ?p :sub* ?r } }", "?p { }");
  Expect(
      "SELECT ?x { VALUES ?x { :nowhere UNDEF } FILTER EXISTS { ?y :p? ?x FILTER(?y != :a && ?y != "
      ":b) } }",
      "?x { :nowhere }");
}

TEST_P(Algebra, EachRowCallsItsOwnEndpoint) {
  const std::vector<Upload> remote = {{.documents = {TriG(":b :next :c . :a :size 1 .")}}};
  Given({.endpoints = {{"http://example.org/b", remote}, {"http://example.org/c", remote}}});
  Expect(
      "SELECT ?n { VALUES (?s ?e) { (:a :b) } SERVICE ?e { :b :next ?f } SERVICE ?f { ?s :size ?n "
      "} }",
      "?n { 1 }");
  // The specification leaves an unbound endpoint open, and the reference tries each that it knows.
  if (GetParam() == Subject::Kind::kReference) return;
  Expect("SELECT * { VALUES ?e { :b UNDEF } SERVICE SILENT ?e { :b :next ?f } }",
         "(?e ?f) { (:b :c) (UNDEF UNDEF) }");
}

TEST_P(Algebra, GraphEvaluatesItsPatternOnceForEachGraph) {
  Given(kLedgers);
  Expect("SELECT * { GRAPH ?g { SELECT (SUM(?n) AS ?sum) { ?fish :sold ?n } } }",
         "(?g ?sum) { (:may 35) (:june 10) (:july 0) }");
  Expect("SELECT * { GRAPH ?g { SELECT ?n { ?fish :sold ?n } ORDER BY DESC(?n) LIMIT 1 } }",
         "(?g ?n) { (:may 20) (:june 10) }");
  Expect("SELECT * { GRAPH ?g { SELECT DISTINCT ?fish { ?fish :sold [] } } }",
         "(?g ?fish) { (:may :cod) (:may :ling) (:june :cod) }");
  Expect("SELECT * { GRAPH ?g { } }", "?g { :may :june :july }");
  Expect("SELECT * { GRAPH ?g { OPTIONAL { :ling :sold ?n } } }",
         "(?g ?n) { (:may 5) (:june UNDEF) (:july UNDEF) }");
  Expect("SELECT ?g { GRAPH ?g { FILTER NOT EXISTS { [] :stocked [] } } }", "?g { :may }");
  Expect("SELECT ?g { GRAPH ?g { :cod :sold 10 MINUS { ?fish :stocked [] } } }",
         "?g { :may :june }");
  Expect("SELECT ?g { GRAPH ?g { :cod :sold 10 FILTER(BOUND(?g)) } }", "?g { }");
  Expect("SELECT ?g { GRAPH ?g { ?g ?p ?o } }", "?g { :july }");
  Expect("SELECT * { GRAPH :august { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } } }", "?n { }");
  Expect("SELECT (COUNT(*) AS ?n) { GRAPH ?g { GRAPH ?h { } } }", "?n { 9 }");
}

TEST_P(Algebra, ADatasetIsWhatItsDescriptionSays) {
  Given(kLedgers);
  Expect("SELECT ?n { [] :sold ?n }", "?n { 1 }");
  Expect("SELECT ?n FROM :may FROM :june FROM :may { :cod :sold ?n }", "?n { 10 20 }");
  Expect("SELECT ?g FROM :may { GRAPH ?g { } }", "?g { }");
  Expect("SELECT ?g ?n FROM NAMED :june { { [] :sold ?n } UNION { GRAPH ?g { [] :sold ?n } } }",
         "(?g ?n) { (:june 10) }");
  Expect("ASK FROM NAMED :june { GRAPH :may { ?s ?p ?o } }", "false");

  const std::string june = "http://example.org/june";
  Expect({.text = "SELECT ?n FROM :may { [] :sold ?n }", .default_graphs = {june}}, "?n { 10 }");
  Expect({.text = "SELECT ?n FROM :may { [] :sold ?n }", .named_graphs = {june}}, "?n { }");
  Expect({.text = "SELECT ?g FROM NAMED :may { GRAPH ?g { } }", .default_graphs = {june}},
         "?g { }");
}

TEST_P(Algebra, TheUnionDefaultGraphHoldsEachTripleOnce) {
  Given({.uploads = {{.documents = {TriG(kLedgers)}}}, .union_default_graph = true});
  Expect("SELECT ?n { [] :sold ?n }", "?n { 1 5 10 20 }");
  Expect("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "?n { 7 }");
  Expect("SELECT ?n ?m { :ling :sold ?n ; :stocked ?m }", "(?n ?m) { (5 7) }");
  Expect("SELECT ?g { GRAPH ?g { :cod :sold 10 } }", "?g { :may :june }");
  Expect("SELECT ?n FROM :june { [] :sold ?n }", "?n { 10 }");
}

TEST_P(Algebra, PathsKeepTheCardinalitiesOfTheirParts) {
  Given(
      ":quay :road :mill, :farm . :mill :road :town . :farm :road :town . :town :road :quay . "
      ":quay :ferry :isle . :cape :ferry :quay .");
  Expect("SELECT * { :quay !:road|:road ?to }", "?to { :isle :mill :farm }");
  Expect("SELECT * { :quay :ferry|!:road ?to }", "?to { :isle :isle }");
  Expect("SELECT * { :quay !(:road|^:road) ?to }", "?to { :isle :cape }");
  Expect("SELECT * { :quay !^:ferry|:ferry ?to }", "?to { :town :isle }");
  Expect("SELECT * { :cape (:rail|!:road)+ ?to }", "?to { :quay :isle }");
  Expect("SELECT * { :quay :road/:road ?to }", "?to { :town :town }");
  Expect("SELECT * { :quay (:road/:road)? ?to }", "?to { :quay :town }");
  Expect("SELECT * { ?x :road+ ?x }", "?x { :quay :mill :farm :town }");
  Expect("SELECT * { :atlantis :road* ?to }", "?to { :atlantis }");
  Expect("SELECT * { VALUES ?from { :atlantis :isle } ?from :road* ?to }",
         "(?from ?to) { (:isle :isle) }");
}

TEST_P(Algebra, ConstructBuildsASetOfWellFormedTriples) {
  Given(kHarbour);
  Expect("CONSTRUCT { ?b :metres ?n ;; a :Small ; } WHERE { ?b :length ?n ; FILTER(?n < 9) }",
         "GRAPH :gull :metres 8 ; a :Small .");
  Expect("CONSTRUCT WHERE { ?s :owes ?n ; :knows ?o ; }", "GRAPH :ida :owes 40 ; :knows :ole .");
  Expect("CONSTRUCT { :fleet :has [ :metres ?n ; ] ; . } { [] :length ?n }",
         "GRAPH :fleet :has [ :metres 8 ], [ :metres 12 ], [ :metres 12 ] .");
  Expect("CONSTRUCT { :fleet :metres ?n } { [] :length ?n }", "GRAPH :fleet :metres 8, 12 .");
  Expect(
      "CONSTRUCT { ?n :of ?b . ?b ?n 1 . ?b :flag ?f . ?b a :Small } "
      "{ ?b :length ?n FILTER(?n = 8) }",
      "GRAPH :gull a :Small .");
}

TEST_P(Algebra, DescribeFollowsBlankNodesOnly) {
  Given(
      ":gull :skipper :ida ; :berth _:berth . _:berth :pier [ :holds _:berth ; :number 3 ] . "
      ":ida :owes 40 . :ole :covets :gull .");
  const std::string_view gull =
      "GRAPH :gull :skipper :ida ; :berth _:b . _:b :pier [ :holds _:b ; :number 3 ] .";
  Expect("DESCRIBE :gull", gull);
  Expect("DESCRIBE ?b :gull { :ole :covets ?b }", gull);
  Expect("DESCRIBE ?b :ida { :ida :covets ?b }", "GRAPH :ida :owes 40 .");
  Expect("DESCRIBE :nobody", "GRAPH");
}

TEST_P(Algebra, OrderByRanksKindsOfTermsAndThenValues) {
  Given(
      ":a :mark 10 . :b :mark 9.5 . :c :mark '09'^^xsd:int . :d :mark :top . :e :mark 1.1e1 . "
      ":a a :Entry . :b a :Entry . :c a :Entry . :d a :Entry . :e a :Entry . :f a :Entry .");
  ExpectInOrder("SELECT ?x { ?x a :Entry OPTIONAL { ?x :mark ?m } } ORDER BY ?m",
                "?x { :f :d :c :b :a :e }");
  ExpectInOrder("SELECT ?x { ?x :mark ?m } ORDER BY DESC(?m) OFFSET 1 LIMIT 2", "?x { :a :b }");
  ExpectInOrder("SELECT DISTINCT ?p { ?x ?p ?m } ORDER BY DESC(?m)", "?p { :mark rdf:type }");
}

INSTANTIATE_TEST_SUITE_P(Conformance, Algebra, AllSubjects(), SubjectName);

}  // namespace
}  // namespace atl::test
