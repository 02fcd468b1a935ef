#include <gtest/gtest.h>

#include <initializer_list>
#include <string>

#include "common/base/status.h"
#include "master/sparql/parser.h"
#include "master/sparql/test_printer.h"
#include "tests/support/status_matchers.h"

namespace atl::sparql {
namespace {

absl::StatusOr<Query> Parse(std::string_view text) {
  return ParseQuery(Cat("PREFIX : <", kNamespace, "> ", text));
}

struct Case {
  std::string_view text;
  std::string_view algebra;
};

void ExpectQuery(std::string_view text, std::string_view algebra) {
  SCOPED_TRACE(text);
  ASSERT_OK_AND_ASSIGN(const Query query, Parse(text));
  EXPECT_EQ(Printer(query).Text(query.pattern), algebra);
}

void ExpectQueries(std::initializer_list<Case> cases) {
  for (const auto& [text, algebra] : cases) ExpectQuery(text, algebra);
}

void ExpectGroups(std::initializer_list<Case> cases) {
  for (const auto& [text, algebra] : cases) ExpectQuery(Cat("ASK {", text, "}"), algebra);
}

void ExpectExpressions(std::initializer_list<Case> cases) {
  for (const auto& [text, algebra] : cases) {
    ExpectQuery(Cat("ASK { FILTER(", text, ") }"), Cat("filter(bgp() ", algebra, ")"));
  }
}

TEST(TranslationTest, TermsKeepTheirSpellingAndLoseTheirEscapes) {
  ExpectExpressions({
      {"01", "01"},
      {"+5", "+5"},
      {"-.50", "-.50^decimal"},
      {"1.0E0", "1.0E0^double"},
      {"TRUE || fAlse", "||(true^boolean false^boolean)"},
      {"'a'@en-GB", R"("a"@en-GB)"},
      {"'a'^^<http://www.w3.org/2001/XMLSchema#string>", R"("a")"},
      {"'007'^^:t", "007^:t"},
      {"''", R"("")"},
      {"''''a''b\n#c'''", R"("'a''b\n#c")"},
      {R"("\t\u00e9\U0001F600\u0022")", R"("\té😀\"")"},
      {R"("\\u0041")", R"("\\u0041")"},
      {R"(:a\.b\#%20.c)", ":a.b#%20.c"},
      {R"(<http://e/\u0078/../y>)", ":x/../y"},
      {"$é = ?é", "=(?é ?é)"},
  });
}

TEST(TranslationTest, CodePointEscapesWorkOutsideStrings) {
  ExpectQuery(R"(\u0041SK { ?x\u0078 :\u0070 "\\u0041\u0022\u005Cu0041" })",
              R"(bgp((?xx :p "\\u0041\"\\u0041")))");
}

TEST(TranslationTest, BasesAndPrefixesApplyInOrder) {
  ExpectQueries({
      {"BASE <http://e/a/b> PREFIX p: <c#> BASE <../d/> ASK { p:x <y> <> }",
       "bgp((:a/c#x :d/y :d/))"},
      {"PREFIX : <urn:> ASK { :s :p :o }", "bgp((<urn:s> <urn:p> <urn:o>))"},
      {"BASE <http://e/b> ASK { FILTER URI('x') }", R"(filter(bgp() iri(:b "x")))"},
      {"ASK { FILTER IRI('x') }", R"(filter(bgp() iri("x")))"},
  });
  ASSERT_OK_AND_ASSIGN(const Query query, ParseQuery("ASK { <s> <p> <o> }", kNamespace));
  EXPECT_EQ(Printer(query).Text(query.pattern), "bgp((:s :p :o))");
}

TEST(TranslationTest, AbbreviationsBecomeTriples) {
  ExpectGroups({
      {"?s a :C, :D ;; :p 1. ?s?p?o",
       "bgp((?s rdf:type :C) (?s rdf:type :D) (?s :p 1) (?s ?p ?o))"},
      {":s :p :o. :s :p true.", "bgp((:s :p :o) (:s :p true^boolean))"},
      {"[ :p [] ; ] . _:a :q _:a", "bgp((?1 :p ?2) (?3 :q ?3))"},
      {"?s :p ( )", "bgp((?s :p rdf:nil))"},
      {"(1 (?x))",
       "bgp((?1 rdf:first 1) (?1 rdf:rest ?2) (?3 rdf:first ?x) (?3 rdf:rest rdf:nil) "
       "(?2 rdf:first ?3) (?2 rdf:rest rdf:nil))"},
  });
}

TEST(TranslationTest, PathsBecomeTriplesWhereTheyCan) {
  ExpectGroups({
      {"?s (:p) ?o", "bgp((?s :p ?o))"},
      {"?s ^(:p/^a) ?o", "bgp((?o :p ?1) (?s rdf:type ?1))"},
      {"?s :p/:q 1, 2", "bgp((?s :p ?1) (?1 :q 1) (?s :p ?2) (?2 :q 2))"},
      {"?s :p/:q* ?o", "bgp((?s :p ?1) (?1 *(:q) ?o))"},
      {"?s ^:p+ ?o", "bgp((?o +(:p) ?s))"},
      {"?s :p|:q/^:r?|:t ?o", "bgp((?s |(:p /(:q ^(?(:r))) :t) ?o))"},
      {"?s :p|!:p ?o", "bgp((?s |(:p !(:p)) ?o))"},
      {"?s !(:p|^:q|a) ?o", "bgp((?s |(!(:p rdf:type) ^(!(:q))) ?o))"},
      {"?s !^:p ?o", "bgp((?o !(:p) ?s))"},
      {"?s !() ?o", "bgp((?s !() ?o))"},
      {"?s :p?o; :p +1; :p+ 1", "bgp((?s :p ?o) (?s :p +1) (?s +(:p) 1))"},
  });
}

TEST(TranslationTest, OperatorsBindAsTheGrammarSays) {
  ExpectExpressions({
      {"1 || 2 && 3 && 4 || 5", "||(1 &&(2 3 4) 5)"},
      {"(1 || 2) || 3", "||(1 2 3)"},
      {"1 - 2 - 3 * 4 / 5", "-(-(1 2) /(*(3 4) 5))"},
      {"?x+1*2", "+(?x *(1 2))"},
      {"?x*2-1.5", "-(*(?x 2) 1.5^decimal)"},
      {"?x - -1 * +2", "-(?x *(-1 +2))"},
      {"-?x + +?y < - 1", "<(+(minus(?x) plus(?y)) minus(1))"},
      {"!BOUND(?x) = (?a>=?b)", "=(!(bound(?x)) >=(?a ?b))"},
      {"?a<?b && ?c != ?d || ?e<=1", "||(&&(<(?a ?b) !=(?c ?d)) <=(?e 1))"},
      {"1 + ?x IN (2, ?y) && ?x not in ()", "&&(in(+(1 ?x) 2 ?y) !(in(?x)))"},
      {":f() > :g(1, :h)", ">(call(:f) call(:g 1 :h))"},
      {"If(isURI(?x), Coalesce(), str(?x))", "if(isiri(?x) coalesce() str(?x))"},
      {"NOT EXISTS { FILTER EXISTS { ?s ?p 1 } }",
       "!(exists(filter(bgp() exists(bgp((?s ?p 1))))))"},
  });
}

TEST(TranslationTest, FiltersApplyToTheirWholeGroup) {
  ExpectGroups({
      {"FILTER(1) _:a :p 1 FILTER EXISTS { ?a :q 2 } . _:a :p 3",
       "filter(bgp((?1 :p 1) (?1 :p 3)) 1 exists(bgp((?a :q 2))))"},
      {"FILTER(?x) OPTIONAL { ?s :p ?x }", "filter(leftjoin(bgp() bgp((?s :p ?x))) ?x)"},
      {"?s :p ?x { FILTER(?x) }", "join(bgp((?s :p ?x)) filter(bgp() ?x))"},
  });
}

TEST(TranslationTest, OnlyAnOptionalsOwnFiltersAreItsConditions) {
  ExpectGroups({
      {"OPTIONAL { FILTER(1) ?s :p ?o FILTER(2) }", "leftjoin(bgp() bgp((?s :p ?o)) 1 2)"},
      {"OPTIONAL { { ?s :p ?o FILTER(1) } }", "leftjoin(bgp() filter(bgp((?s :p ?o)) 1))"},
      {"OPTIONAL { { FILTER(1) } FILTER(2) }", "leftjoin(bgp() filter(bgp() 1) 2)"},
  });
}

TEST(TranslationTest, GroupsFoldFromTheLeftIntoFlatLists) {
  ExpectGroups({
      {"{} {{}}", "bgp()"},
      {"?a :p 1 { { ?a :p 2 } ?a :p 3 } VALUES ?a { 4 UNDEF }",
       "join(bgp((?a :p 1)) bgp((?a :p 2)) bgp((?a :p 3)) values(?a 4, undef))"},
      {"{ {} UNION { ?a :p 1 } } UNION { { ?a :p 2 } UNION {} }",
       "union(bgp() bgp((?a :p 1)) bgp((?a :p 2)) bgp())"},
      {"?a :p 1 MINUS { ?a :p 2 } ?a :p 3 OPTIONAL {}",
       "leftjoin(join(minus(bgp((?a :p 1)) bgp((?a :p 2))) bgp((?a :p 3))) bgp())"},
      {"BIND(1 AS ?a) FILTER(?c) BIND(?a AS ?b) ?b :p ?c",
       "filter(join(extend(bgp() ?a=1 ?b=?a) bgp((?b :p ?c))) ?c)"},
      {"GRAPH ?g {} GRAPH :g { BIND(1 AS ?g) }",
       "join(graph(bgp() ?g) graph(extend(bgp() ?g=1) :g))"},
      {"VALUES (?a ?b) { (1 UNDEF) (:x 'y') }", R"(values(?a ?b 1 undef, :x "y"))"},
  });
}

TEST(TranslationTest, StarSelectsWhatIsInScopeInOrderOfAppearance) {
  ExpectQueries({
      {"SELECT * { ?i a [] OPTIONAL { ?i :p ?c } MINUS { ?c :q ?why } }",
       "project(minus(leftjoin(bgp((?i rdf:type ?1)) bgp((?i :p ?c))) bgp((?c :q ?why))) ?i ?c)"},
      {"SELECT * { ?z :p [ :q ?y ] FILTER(?f || EXISTS { ?z :p ?e }) } VALUES ?v {}",
       "project(join(filter(bgp((?1 :q ?y) (?z :p ?1)) ||(?f exists(bgp((?z :p ?e))))) values(?v)) "
       "?z ?y ?v)"},
      {"SELECT * { GRAPH ?g { BIND(?u AS ?b) } }", "project(graph(extend(bgp() ?b=?u) ?g) ?g ?b)"},
      {"SELECT * { MINUS { ?a :p ?b } BIND(1 AS ?a) }",
       "project(extend(minus(bgp() bgp((?a :p ?b))) ?a=1) ?a)"},
      {"SELECT * {}", "project(bgp())"},
  });
}

TEST(TranslationTest, SubqueriesShareOnlyWhatTheyProject) {
  ExpectGroups({
      {"?s :p ?o { SELECT ?s { ?s :q ?o } }", "join(bgp((?s :p ?o)) project(bgp((?s :q ?o')) ?s))"},
      {"{ SELECT ?s { ?s :q ?o } } BIND(?s AS ?o)", "extend(project(bgp((?s :q ?o)) ?s) ?o'=?s)"},
      {"?s :p ?o { SELECT * { ?s :q [] FILTER EXISTS { ?s :r ?o } } }",
       "join(bgp((?s :p ?o)) project(filter(bgp((?s :q ?1)) exists(bgp((?s :r ?o')))) ?s))"},
      {"?s :p ?o FILTER EXISTS { SELECT ?s { ?s :q ?o } }",
       "filter(bgp((?s :p ?o)) exists(project(bgp((?s :q ?o')) ?s)))"},
      {"?a :p ?b { SELECT ?a { SELECT ?a ?b { GRAPH ?a { ?a :q* ?b } } ORDER BY ?a } }",
       "join(bgp((?a :p ?b)) project(project(order(graph(bgp((?a *(:q) ?b')) ?a) ?a) ?a ?b') ?a))"},
      {"?a :p ?n { SELECT ?a (SUM(?a) AS ?n) {} GROUP BY ?a }",
       "join(bgp((?a :p ?n)) project(extend(group(bgp() ?a ?1=sum(?a)) ?n=?1) ?a ?n))"},
  });
}

TEST(TranslationTest, ModifiersStackInTheSpecifiedOrder) {
  ExpectQueries({
      {"SELECT DISTINCT (1 AS ?a) (?a AS ?b) {} ORDER BY DESC(?b) ASC(?c) STR(?a) OFFSET 2 LIMIT 3",
       "slice(distinct(project(order(extend(bgp() ?a=1 ?b=?a) desc ?b ?c str(?a)) ?a ?b)) 2 3)"},
      {"select reduced ?a ?a where {} limit0", "slice(reduced(project(bgp() ?a)) 0 0)"},
      {"ASK {} OFFSET 99999999999999999999", "slice(bgp() 9223372036854775807 all)"},
      {"SELECT (?v AS ?w) { ?s :p ?o } HAVING(?o) VALUES ?v { 1 }",
       "project(extend(join(filter(bgp((?s :p ?o)) ?o) values(?v 1)) ?w=?v) ?w)"},
  });
}

TEST(TranslationTest, AggregatesMoveIntoTheGroup) {
  ExpectQueries({
      {"SELECT (COUNT(*) + COUNT(DISTINCT *) AS ?n) {} HAVING(COUNT(*)) ORDER BY MAX(-?x) ?n",
       "project(order(extend(filter(group(bgp() ?1=rows() ?2=rows(distinct) ?3=max(minus(?x))) ?1) "
       "?n=+(?1 ?2)) ?3 ?n) ?n)"},
      {"SELECT ?k ?s { ?s :p ?o } GROUP BY (?s) STR(?o) (?o + 1 AS ?k) ?s",
       "project(group(extend(bgp((?s :p ?o)) ?1=str(?o) ?k=+(?o 1)) ?s ?1 ?k) ?k ?s)"},
      {"ASK {} HAVING(GROUP_CONCAT(?x) = GROUP_CONCAT(DISTINCT ?x; separator='|'))",
       "filter(group(bgp() ?1=concat(?x ' ') ?2=concat(distinct ?x '|')) =(?1 ?2))"},
      {"SELECT (AVG(?o) AS ?m) (?m AS ?n) { ?s :p ?o } GROUP BY ?s HAVING(?o) ORDER BY ?o ?s",
       "project(order(extend(filter(group(bgp((?s :p ?o)) ?s ?1=avg(?o) ?2=sample(?o)) ?2) "
       "?m=?1 ?n=?m) ?2 ?s) ?m ?n)"},
      {"SELECT (MIN(?o) AS ?o) { ?s :p ?o } ORDER BY ?o",
       "project(order(extend(group(bgp((?s :p ?o)) ?1=min(?o)) ?o=?1) ?o) ?o)"},
      {"SELECT (EXISTS { SELECT (SUM(1) AS ?t) {} } AS ?e) {}",
       "project(extend(bgp() ?e=exists(project(extend(group(bgp() ?1=sum(1)) ?t=?1) ?t))) ?e)"},
  });
}

TEST(TranslationTest, TemplatesHoldBlankTermsOfTheirOwn) {
  ASSERT_OK_AND_ASSIGN(const Query query,
                       Parse("CONSTRUCT { [ :n ?t ; ] . _:b0 :p _:b0, [] } { _:b0 :title ?t ; }"));
  Printer printer(query);
  EXPECT_EQ(query.form, Query::Form::kConstruct);
  EXPECT_EQ(printer.Text(query.construct_template), "(_:b0 :n ?t) (_:b1 :p _:b1) (_:b1 :p _:b2)");
  EXPECT_EQ(printer.Text(query.pattern), "bgp((?1 :title ?t))");
}

TEST(TranslationTest, ConstructWhereIsItsOwnTemplate) {
  ASSERT_OK_AND_ASSIGN(const Query query,
                       Parse("CONSTRUCT FROM :g WHERE { _:s :p ?t ; :q [] ; . } LIMIT 1"));
  Printer printer(query);
  EXPECT_EQ(printer.Text(query.construct_template), "(_:b0 :p ?t) (_:b0 :q _:b1)");
  EXPECT_EQ(printer.Text(query.pattern), "slice(bgp((?1 :p ?t) (?1 :q ?2)) 0 1)");
}

TEST(TranslationTest, DescribeListsItsResources) {
  for (const auto& [text, described] :
       {Case{"DESCRIBE :a ?x", ":a ?x"},
        Case{"DESCRIBE * { ?s :p [ :q ?o ] FILTER(?f) }", "?s ?o"}}) {
    ASSERT_OK_AND_ASSIGN(const Query query, Parse(text));
    EXPECT_EQ(query.form, Query::Form::kDescribe);
    EXPECT_EQ(Printer(query).Text(query.described), described);
  }
}

TEST(TranslationTest, SelectListsItsVariablesAndDataset) {
  ASSERT_OK_AND_ASSIGN(const Query query,
                       Parse("SELECT ?b ?a FROM :d FROM NAMED :n FROM :e { SELECT ?a ?b {} }"));
  Printer printer(query);
  EXPECT_EQ(printer.Text(query.selected), "?b ?a");
  EXPECT_EQ(query.variable_names.size(), 2);
  ASSERT_TRUE(query.dataset.has_value());
  EXPECT_EQ(printer.Text(query.dataset->default_graphs), ":d :e");
  EXPECT_EQ(printer.Text(query.dataset->named_graphs), ":n");
  EXPECT_FALSE(Parse("ASK {}")->dataset.has_value());
}

TEST(TranslationTest, ServiceCarriesAQueryThatStandsAlone) {
  ASSERT_OK_AND_ASSIGN(const Query query,
                       Parse("BASE <http://e/b/> PREFIX p: <q#> "
                             "ASK { SERVICE SILENT :x { ?s p:p <o> # }\n} # after\n}"));
  EXPECT_EQ(Printer(query).Text(query.pattern), "service(bgp((?s :b/q#p :b/o)) silent :x)");
  ASSERT_OK_AND_ASSIGN(const Query remote, ParseQuery(query.pattern.service_query));
  EXPECT_EQ(Printer(remote).Text(remote.pattern), "project(bgp((?s :b/q#p :b/o)) ?s)");
}

void ExpectUpdates(std::initializer_list<Case> cases) {
  for (const auto& [text, algebra] : cases) {
    SCOPED_TRACE(text);
    ASSERT_OK_AND_ASSIGN(const Update update,
                         ParseUpdate(Cat("PREFIX : <", kNamespace, "> ", text)));
    EXPECT_EQ(Printer::Text(update), algebra);
  }
}

TEST(UpdateTranslationTest, DataBecomesQuads) {
  ExpectUpdates({
      {"INSERT DATA { :s a :C; :p 1, 'a'@en GRAPH :g { :s :p 1 . } . :s :p 'a' GRAPH :h {} }",
       R"(insert((:s rdf:type :C) (:s :p 1) (:s :p "a"@en) (:s :p 1 :g) (:s :p "a")))"},
      {"delete # all of\n data { :s :p (), '' }", R"(delete((:s :p rdf:nil) (:s :p "")))"},
      {"INSERT DATA { _:x :p (1) GRAPH :g { _:x :p [] } } ; INSERT DATA { [] :p _:y }",
       "insert((_:b1 rdf:first 1) (_:b1 rdf:rest rdf:nil) (_:b0 :p _:b1) (_:b0 :p _:b2 :g)); "
       "insert((_:b3 :p _:b4))"},
      {R"(\u0049NSERT DATA { :s :p '\u00e9' })", R"(insert((:s :p "é")))"},
  });
}

TEST(UpdateTranslationTest, WhereSelectsTheTemplatesVariablesThatAreInScope) {
  ExpectUpdates({
      {"DELETE { ?s :p ?x } INSERT { GRAPH ?g { ?s :q ?o } } WHERE { ?s ?p ?o MINUS { ?s :r ?x } }",
       "modify(-((?s :p ?x)) +((?s :q ?o ?g)) "
       "select(?s ?o project(minus(bgp((?s ?p ?o)) bgp((?s :r ?x))) ?s ?o)))"},
      {"INSERT { ?s :p ?o } WHERE { { SELECT ?s { ?s ?p ?o } } }",
       "modify(-() +((?s :p ?o)) select(?s project(project(bgp((?s ?p ?o')) ?s) ?s)))"},
      {"INSERT { _:a :p [] GRAPH :g { _:a :p 1 } } WHERE { _:a :p 2 } ; INSERT { _:a :p 3 } WHERE "
       "{}",
       "modify(-() +((_:b0 :p _:b1) (_:b0 :p 1 :g)) select(project(bgp((?1 :p 2))))); "
       "modify(-() +((_:b0 :p 3)) select(project(bgp())))"},
      {"DELETE WHERE { ?s :p ?o GRAPH ?g { ?o :q 1 } GRAPH :h {} }",
       "modify(-((?s :p ?o) (?o :q 1 ?g)) +() select(?s ?o ?g project(join(bgp((?s :p ?o)) "
       "graph(bgp((?o :q 1)) ?g) graph(bgp() :h)) ?s ?o ?g)))"},
  });
}

TEST(UpdateTranslationTest, WithNamesTheGraphOfTemplatesAndYieldsToUsing) {
  ExpectUpdates({
      {"WITH :g DELETE { :s :p 1 GRAPH :h { :s :p 2 } } INSERT { :s :p 3 } WHERE {}",
       "modify(-((:s :p 1 :g) (:s :p 2 :h)) +((:s :p 3 :g)) select(from(:g named(*)) "
       "project(bgp())))"},
      {"WITH :g INSERT { :s :p 1 } USING NAMED :n WHERE {}",
       "modify(-() +((:s :p 1 :g)) select(from(named(:n)) project(bgp())))"},
      {"DELETE {} USING :a USING NAMED :n USING :b WHERE {} ; DELETE {} WHERE {}",
       "modify(-() +() select(from(:a :b named(:n)) project(bgp()))); modify(-() +() "
       "select(project(bgp())))"},
  });
}

TEST(UpdateTranslationTest, GraphOperationsNameTheirGraphs) {
  ExpectUpdates({
      {"LOAD :a ; LOAD SILENT :a INTO GRAPH :g", "load(:a default); load(silent :a :g)"},
      {"CLEAR ALL ; DROP SILENT NAMED ; CLEAR DEFAULT ; DROP GRAPH :g",
       "clear(all); clear(named); clear(default); clear(:g)"},
      {"CREATE GRAPH :g ; CREATE SILENT GRAPH :g", "create(:g); create(silent :g)"},
      {"ADD :g TO DEFAULT ; COPY SILENT DEFAULT TO GRAPH :g ; MOVE GRAPH :g TO :h ;",
       "add(:g default); copy(silent default :g); move(:g :h)"},
  });
}

TEST(UpdateTranslationTest, DeclarationsHoldForTheOperationsThatFollow) {
  ExpectUpdates({
      {"# nothing", ""},
      {"LOAD :a ; PREFIX : <urn:> BASE <http://e/> LOAD :a ; LOAD <b> ; PREFIX p: <c>",
       "load(:a default); load(<urn:a> default); load(:b default)"},
  });
  ASSERT_OK_AND_ASSIGN(const Update update, ParseUpdate("\xEF\xBB\xBF"
                                                        "CREATE\r\nGRAPH <g>",
                                                        kNamespace));
  EXPECT_EQ(Printer::Text(update), "create(:g)");
}

}  // namespace
}  // namespace atl::sparql
