#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string>

#include "common/base/status.h"
#include "common/rdf/vocabulary.h"
#include "master/sparql/parser.h"
#include "tests/support/status_matchers.h"

namespace atl::sparql {
namespace {

constexpr std::string_view kNamespace = "http://e/";

// Writes the algebra on one line. Hidden variables are ?1, ?2 and so on, in the order printed, and
// a variable gets a ' for each other of its name that was printed before it.
class Printer {
 public:
  explicit Printer(const Query& query) : query_(query) {}

  template <typename Item>
  std::string Text(const std::vector<Item>& items, std::string_view separator = " ") {
    std::string text;
    for (const Item& item : items) text += Cat(text.empty() ? "" : separator, Text(item));
    return text;
  }

  std::string Text(const Pattern& pattern) {
    constexpr auto kNames = std::to_array<std::string_view>(
        {"bgp", "values", "join", "union", "leftjoin", "minus", "filter", "extend", "graph",
         "service", "group", "order", "project", "distinct", "reduced", "slice"});
    return Call(
        kNames[static_cast<size_t>(pattern.kind)],
        {Text(pattern.children), Header(pattern), Text(pattern.variables), Text(pattern.triples),
         Text(pattern.paths), Text(pattern.rows, ", "), Text(pattern.conditions),
         Text(pattern.bindings), Text(pattern.aggregates), Text(pattern.order)});
  }

 private:
  static std::string Call(std::string_view name, std::initializer_list<std::string> parts) {
    std::string text;
    for (const std::string& part : parts) {
      if (!part.empty()) text += Cat(text.empty() ? "" : " ", part);
    }
    return Cat(name, "(", text, ")");
  }

  std::string Header(const Pattern& pattern) {
    if (pattern.kind == Pattern::Kind::kSlice) {
      return Cat(pattern.offset, " ", pattern.limit ? Cat(*pattern.limit) : "all");
    }
    if (pattern.kind != Pattern::Kind::kGraph && pattern.kind != Pattern::Kind::kService) return "";
    return Cat(pattern.silent ? "silent " : "", Text(pattern.name));
  }

  std::string Text(Variable variable) {
    const auto name_of = [&](Variable of) {
      return query_.variable_names.at(static_cast<size_t>(of));
    };
    auto place = std::find(seen_.begin(), seen_.end(), variable);
    if (place == seen_.end()) place = seen_.insert(place, variable);
    const std::string name = name_of(variable);
    const size_t namesakes =
        std::count_if(seen_.begin(), place, [&](Variable other) { return name_of(other) == name; });
    return name.empty() ? Cat("?", namesakes + 1) : Cat("?", name, std::string(namesakes, '\''));
  }

  static std::string Text(const std::string& iri) {
    if (iri.starts_with(kNamespace)) return Cat(":", iri.substr(kNamespace.size()));
    if (iri.starts_with(rdf::kNamespace)) return Cat("rdf:", iri.substr(rdf::kNamespace.size()));
    if (iri.starts_with(xsd::kNamespace)) return iri.substr(xsd::kNamespace.size());
    return Cat("<", iri, ">");
  }

  static std::string Text(const Term& term) {
    if (term.kind == TermKind::kUnbound) return "undef";
    if (term.kind == TermKind::kIri) return Text(term.value);
    if (term.datatype.empty()) return ToNTriples(term.view());
    return term.datatype == xsd::kInteger ? term.value : Cat(term.value, "^", Text(term.datatype));
  }

  std::string Text(const Node& node) {
    return std::visit([&](const auto& held) { return Text(held); }, node);
  }

  std::string Text(const TriplePattern& triple) {
    return Call("", {Text(triple.subject), Text(triple.predicate), Text(triple.object)});
  }

  std::string Text(const PathPattern& path) {
    return Call("", {Text(path.subject), Text(path.path), Text(path.object)});
  }

  std::string Text(const Path& path) {
    constexpr auto kNames =
        std::to_array<std::string_view>({"", "!", "^", "/", "|", "?", "*", "+"});
    if (path.kind == Path::Kind::kLink) return Text(path.iris);
    return Call(kNames[static_cast<size_t>(path.kind)], {Text(path.iris), Text(path.children)});
  }

  std::string Text(const Expression& expression) {
    constexpr auto kNames = std::to_array<std::string_view>(
        {"",      "",        "",          "call",      "||",    "&&",   "!",        "=",
         "!=",    "<",       "<=",        ">",         ">=",    "in",   "+",        "-",
         "*",     "/",       "plus",      "minus",     "bound", "if",   "coalesce", "sameterm",
         "isiri", "isblank", "isliteral", "isnumeric", "str",   "lang", "datatype", "iri"});
    if (expression.function == Function::kConstant) return Text(expression.constant);
    if (expression.function == Function::kVariable) return Text(expression.variable);
    if (expression.function == Function::kExists) {
      return Call("exists", {Text(query_.exists_patterns.at(expression.pattern))});
    }
    return Call(kNames.at(static_cast<size_t>(expression.function)),
                {expression.constant.view().bound() ? Text(expression.constant) : "",
                 Text(expression.arguments)});
  }

  std::string Text(const Binding& binding) {
    const std::string target = Text(binding.variable);
    return Cat(target, "=", Text(binding.expression));
  }

  std::string Text(const Aggregate& aggregate) {
    constexpr auto kNames = std::to_array<std::string_view>(
        {"rows", "count", "sum", "avg", "min", "max", "sample", "concat"});
    const bool concatenates = aggregate.function == AggregateFunction::kGroupConcat;
    return Call(
        Cat(Text(aggregate.result), "=", kNames[static_cast<size_t>(aggregate.function)]),
        {aggregate.distinct ? "distinct" : "",
         aggregate.function == AggregateFunction::kCountRows ? "" : Text(aggregate.argument),
         concatenates ? Cat("'", aggregate.separator, "'") : ""});
  }

  std::string Text(const SortKey& key) {
    return Cat(key.descending ? "desc " : "", Text(key.expression));
  }

  const Query& query_;
  std::vector<Variable> seen_;
};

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

}  // namespace
}  // namespace atl::sparql
