#include <cstdint>
#include <string>

#include "common/base/status.h"
#include "tests/conformance/example_fixture.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

using Updates = ExampleFixture;

constexpr auto kFailedPrecondition = absl::StatusCode::kFailedPrecondition;

TEST_P(Updates, DeleteDataMatchesTermsAndNotValues) {
  Given(":reef :name 'Ré', 'Isle'^^xsd:string, 'cay'@en-GB ; :depth 7, 07, 7.0 .");
  Update("DELETE DATA { :reef :name 'Ré'^^xsd:string, 'Isle', 'cay'@EN-gb ; :depth 7, 8 }", 4, 0);
  ExpectStored(":reef :depth 07, 7.0 .");
}

TEST_P(Updates, InsertedTextIsKeptAsItWasWritten) {
  Given("");
  Update("INSERT DATA { :å :says 'żó😀', '+1.50'^^xsd:decimal, 'many'^^xsd:integer }", 0, 3);
  ExpectStored(":å :says 'żó😀', +1.50, 'many'^^xsd:integer .");
  Expect("SELECT ?s { ?s :says ?text FILTER(STRLEN(?text) = 3) }", "?s { :å }");
}

TEST_P(Updates, EachRequestHasBlankNodesOfItsOwn) {
  Given("_:crew :size 4 .");
  Update("INSERT DATA { _:crew :size 4 GRAPH :log { :boat :has _:crew } }", 0, 2);
  Update("INSERT DATA { _:crew :size 4 GRAPH :log { :boat :has _:crew } }", 0, 2);
  ExpectStored("[] :size 4 . _:a :size 4 . _:b :size 4 . :log { :boat :has _:a, _:b }");
}

TEST_P(Updates, ATemplateMakesBlankNodesForEachSolutionAndOperation) {
  Given(":a :p 1, 2 . _:old :q 3 .");
  Update(
      "INSERT { _:new :r 1 ; :s 2 } WHERE { :a :p [] } ; INSERT { _:new :t ?b } WHERE { ?b :q 3 }");
  ExpectStored(":a :p 1, 2 . _:old :q 3 . [] :r 1 ; :s 2 . [] :r 1 ; :s 2 . [] :t _:old .");
}

TEST_P(Updates, ComputedBlankNodesAreNewInEachOperation) {
  Given(":a :p 1, 2 .");
  const std::string insert =
      "INSERT { ?b :of ?n . :a :has ?b } WHERE { :a :p ?n BIND(BNODE('x') AS ?b) }";
  Update(Cat(insert, ";", insert), 0, 8);
  Update(insert, 0, 4);
  Expect("SELECT (COUNT(DISTINCT ?b) AS ?n) { :a :has ?b . ?b :of [] }", "?n { 6 }");
}

TEST_P(Updates, ATemplateSkipsWhatIsNoStatement) {
  Given(":a :p 'text' .");
  Update(
      "INSERT { ?o :q :a . :a ?o :a . :a :q ?none . 'text' :q :a . GRAPH ?o { :a :q 1 } "
      "GRAPH ?none { :a :q 2 } :a :q ?o } WHERE { :a :p ?o }",
      0, 1);
  Update("DELETE { GRAPH ?none { :a :p ?o } :a :p ?none } WHERE { :a :p ?o }", 0, 0);
  ExpectStored(":a :p 'text' ; :q 'text' .");
}

TEST_P(Updates, AVariableReachesAGraphThatABlankNodeNames) {
  Given("_:g { :a :p 1 }");
  Update(
      "DELETE { GRAPH ?g { :a :p 1 } } INSERT { GRAPH ?g { :a :in ?g } } WHERE { GRAPH ?g { } }");
  ExpectStored("_:g { :a :in _:g }");
}

TEST_P(Updates, AnOperationMatchesOnceThenDeletesThenInserts) {
  Given(":a :n 1, 2, 3 .");
  Update("DELETE { :a :n ?n } INSERT { :a :n ?next } WHERE { :a :n ?n BIND(?n + 1 AS ?next) }", 3,
         3);
  ExpectStored(":a :n 2, 3, 4 .");
}

TEST_P(Updates, EachOperationSeesThoseBeforeIt) {
  Given(":a :name 'old' .");
  Update(
      "INSERT DATA { :b :name 'new' } ; DELETE WHERE { :a ?p ?o } ; "
      "INSERT { ?s :shout ?loud } WHERE { ?s :name ?name BIND(UCASE(?name) AS ?loud) } ; "
      "INSERT { GRAPH :g { ?s :heard true } } WHERE { ?s :shout 'NEW' } ; MOVE :g TO :h");
  ExpectStored(":b :name 'new' ; :shout 'NEW' . :h { :b :heard true }");
}

TEST_P(Updates, AFailedRequestLeavesNoTrace) {
  Given(":a :p 1 . :g { :a :p 2 }");
  const std::string changes =
      "CLEAR DEFAULT ; INSERT DATA { :new :p 'new' } ; INSERT { ?s :q ?o } WHERE { ?s :p ?o } ; ";
  EXPECT_THAT(TryUpdate(changes + "CREATE GRAPH :g"), FailsWith(kFailedPrecondition, ""));
  EXPECT_THAT(TryUpdate(changes + "COPY :absent TO :g"), FailsWith(kFailedPrecondition, ""));
  EXPECT_THAT(TryUpdate(changes + "LOAD <urn:nowhere>"),
              FailsWith(absl::StatusCode::kPermissionDenied, ""));
  EXPECT_THAT(TryUpdate(changes + "INSERT DATA { 1 :p 1 }"),
              FailsWith(absl::StatusCode::kInvalidArgument, "a literal"));
  ExpectStored(":a :p 1 . :g { :a :p 2 }");
}

TEST_P(Updates, AGraphExistsWhileItHasTriples) {
  Given(":g { :a :p 1 } :h { :a :p 2 }");
  Update("CREATE GRAPH :new ; DROP GRAPH :absent ; ADD :absent TO :g ; MOVE SILENT :lost TO :g", 0,
         0);
  Update("DELETE DATA { GRAPH :g { :a :p 1 } }");
  Expect("SELECT ?g { GRAPH ?g { } }", "?g { :h }");
  Update("CREATE GRAPH :g ; COPY :g TO :h", 1, 0);
  ExpectStored("");
}

TEST_P(Updates, WithAndUsingChooseWhatIsMatched) {
  Given(":a :p 0 . :g { :a :p 1 } :h { :a :p 2 }");
  Update("WITH :g INSERT { :with :saw ?o, ?named } WHERE { :a :p ?o GRAPH :h { :a :p ?named } }");
  Update(
      "WITH :g INSERT { :using :saw ?o } USING :h WHERE { { :a :p ?o } UNION { GRAPH ?g { :a :p ?o "
      "} } }");
  ExpectStored(":a :p 0 . :g { :a :p 1 . :with :saw 1, 2 . :using :saw 2 } :h { :a :p 2 }");
}

TEST_P(Updates, TheRequestsGraphsStandForUsing) {
  Given(":a :p 0 . :g { :a :p 1 }");
  UpdateRequest request{{.text = "INSERT { :b :p ?o } WHERE { :a :p ?o }",
                         .default_graphs = {"http://example.org/g"}}};
  EXPECT_OK(TryUpdate(request));
  request.text = "WITH :g DELETE { :a :p ?o } WHERE { :a :p ?o }";
  EXPECT_THAT(TryUpdate(request), FailsWith(absl::StatusCode::kInvalidArgument, ""));
  ExpectStored(":a :p 0 . :b :p 1 . :g { :a :p 1 }");
}

TEST_P(Updates, TheUnionDefaultGraphIsReadButNotWritten) {
  Given({.uploads = {{.documents = {TriG(":a :p 0 . :g { :a :p 1 }")}}},
         .union_default_graph = true});
  Update("DELETE { :a :p ?o } INSERT { :b :p ?o } WHERE { :a :p ?o }", 1, 2);
  ExpectStored(":b :p 0, 1 . :g { :a :p 1 }");
  Update("CLEAR DEFAULT", 2, 0);
  ExpectStored(":g { :a :p 1 }");
}

TEST_P(Updates, AChainOfOperationsMayBeLongAndDeclarePrefixesOnTheWay) {
  // A tiny cluster stores its pages after every few operations.
  const uint64_t count = GetParam() == Subject::Kind::kTinyCluster ? 200 : 20'000;
  Given(":tide :height -1 .");
  std::string chain;
  for (uint64_t i = 1; i <= count; ++i) chain += Cat("INSERT DATA { :tide :height ", i, " } ;\n");
  Update(chain + "PREFIX far: <urn:far:> INSERT DATA { far:tide :height 0 }", 0, count + 1);
  Expect("SELECT ?s (COUNT(*) AS ?n) { ?s :height ?height } GROUP BY ?s",
         Cat("(?s ?n) { (:tide ", count + 1, ") (<urn:far:tide> 1) }"));
}

INSTANTIATE_TEST_SUITE_P(Conformance, Updates, AllSubjects(), SubjectName);

}  // namespace
}  // namespace atl::test
