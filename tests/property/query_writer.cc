#include "tests/property/query_writer.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "common/base/status.h"
#include "tests/property/expression_writer.h"
#include "tests/property/witness.h"
#include "tests/property/words.h"

namespace atl::test {
namespace {

constexpr int kDeepestGroup = 4;

// A function that takes a `scope` adds to it the variables that its text puts in scope.
class QueryWriter {
 public:
  QueryWriter(Random& random, Witnesses& witnesses, bool union_default_graph)
      : random_(random),
        witnesses_(witnesses),
        expressions_(random, witnesses_, [this] { return ExistsGroup(); }) {
    std::set<std::string> graphs = {""};
    if (union_default_graph) graphs.insert(named_graphs_.begin(), named_graphs_.end());
    witnesses_.Activate(std::move(graphs));
  }

  std::string BasicQuery() {
    Variables scope;
    const std::string group =
        Words({"{", Triples(random_.OneOf<size_t>({1, 2, 2, 3, 3, 4, 4, 5, 6, 9}), scope), "}"});
    if (random_.Percent(8)) return Words({"ASK", group});
    const char* distinct = random_.Percent(30) ? "DISTINCT" : "";
    if (random_.Percent(20)) {
      return Words({"SELECT ( COUNT (", distinct,
                    random_.Percent(60) ? "*" : witnesses_.PickVariable(scope), ") AS ?count )",
                    group});
    }
    return Words({"SELECT", distinct, random_.Percent(45) ? "*" : List(Subset(scope)), group,
                  random_.Percent(20) ? Slice() : ""});
  }

  std::string Query() {
    elements_left_ = random_.Between(2, 10);
    const std::string dataset = random_.Percent(12) ? Dataset("FROM") : "";
    Variables scope;
    if (random_.Percent(80)) return Select(dataset, scope);
    const std::string group = Group(scope);
    const std::string rest =
        Words({dataset, "WHERE", group, random_.Percent(15) ? TotalOrderAndSlice(scope) : ""});
    if (random_.Percent(30)) return Words({"ASK", rest});
    if (random_.Percent(75)) return Words({"CONSTRUCT {", Template(scope), "}", rest});
    return Words({"DESCRIBE", witnesses_.PickVariable(scope),
                  random_.OneOf({"", "", "x:n0", ":absent"}), rest});
  }

  std::string WhereOfUpdate(std::string_view with, Variables& scope) {
    elements_left_ = random_.Between(0, 4);
    if (!with.empty()) witnesses_.Activate({std::string(with)});
    return Words({random_.Percent(15) ? Dataset("USING") : "", "WHERE", Group(scope)});
  }

 private:
  static std::string List(const Variables& variables) { return absl::StrJoin(variables, " "); }

  // Never empty. It may stray from `scope`.
  Variables Subset(const Variables& scope) {
    Variables subset;
    for (size_t i = random_.Between(1, 4); i > 0; --i)
      subset.insert(witnesses_.PickVariable(scope));
    return subset;
  }

  std::string Dataset(std::string_view keyword) {
    std::string clauses;
    std::set<std::string> merged;
    named_graphs_.clear();
    for (const std::string_view name : {":g0", ":g1", ":g2", ":g0", ":absent"}) {
      if (random_.Percent(45)) {
        clauses = Words({clauses, keyword, name});
        merged.emplace(name);
      }
      if (random_.Percent(name == ":absent" ? 3 : 40)) {
        clauses = Words({clauses, keyword, "NAMED", name});
        named_graphs_.emplace_back(name);
      }
    }
    if (named_graphs_.empty()) named_graphs_.emplace_back(kGraphNames[0]);
    witnesses_.Activate(std::move(merged));
    return clauses;
  }

  std::string Template(const Variables& scope) {
    const auto node = [&](const char* constant) -> std::string {
      if (random_.Percent(12)) return random_.OneOf({"_:one", "_:other"});
      return random_.Percent(15) ? constant : witnesses_.PickVariable(scope);
    };
    return Repeated(random_.Between(1, 3), ".", [&] {
      return Words(
          {node(":made"),
           random_.Percent(20) ? witnesses_.PickVariable(scope) : random_.OneOf({":p", ":made"}),
           node("'made'")});
    });
  }

  // A subquery if it is written inside a group.
  std::string Select(std::string_view dataset, Variables& scope) {
    Variables inner;
    const std::string group = Group(inner);
    const bool grouped = random_.Percent(30);
    const std::string values = !grouped && random_.Percent(7) ? Values(inner) : "";
    Variables selected;
    std::string grouping;
    const std::string projection =
        grouped ? Aggregation(inner, selected, grouping) : Projection(inner, selected);
    scope.insert(selected.begin(), selected.end());

    const bool sliced = random_.Percent(25);
    const char* duplicates = random_.Percent(25) ? "DISTINCT" : "";
    if (!sliced && random_.Percent(depth_ == 0 ? 5 : 1)) duplicates = "REDUCED";
    std::string modifiers;
    if (sliced && depth_ > 0) {
      modifiers = TotalOrderAndSlice(selected);
    } else {
      const bool ordered = random_.Percent(sliced ? 70 : 20);
      modifiers = Words({ordered ? OrderBy(inner, selected, grouped) : "", sliced ? Slice() : ""});
    }
    return Words(
        {"SELECT", duplicates, projection, dataset, "WHERE", group, grouping, modifiers, values});
  }

  std::string Projection(const Variables& inner, Variables& selected) {
    if (random_.Percent(depth_ == 0 ? 55 : 25)) {
      selected = inner;
      return "*";
    }
    selected = Subset(inner);
    std::string projection = List(selected);
    Variables visible = inner;
    while (random_.Percent(20)) {
      const std::string variable = witnesses_.NewVariable();
      projection = Words({projection, "(", expressions_.Value(visible), "AS", variable, ")"});
      selected.insert(variable);
      visible.insert(variable);
    }
    return projection;
  }

  // Returns the projection, and sets `grouping` to GROUP BY and HAVING.
  std::string Aggregation(const Variables& inner, Variables& selected, std::string& grouping) {
    for (auto keys = random_.OneOf<size_t>({0, 1, 1, 1, 2, 3}); keys > 0; --keys) {
      const bool computed = random_.Percent(20);
      const std::string value = computed ? expressions_.Value(inner, 1) : "";
      const std::string key = computed ? witnesses_.NewVariable() : witnesses_.PickVariable(inner);
      grouping = Words({grouping.empty() ? "GROUP BY" : grouping,
                        computed ? Words({"(", value, "AS", key, ")"}) : key});
      if (random_.Percent(85)) selected.insert(key);
    }
    std::string projection = List(selected);
    for (size_t i = random_.Between(selected.empty() ? 1 : 0, 3); i > 0; --i) {
      const std::string aggregate = expressions_.Aggregate(inner);
      const std::string variable = witnesses_.NewVariable(random_.OneOf({"", "1", "2"}));
      projection = Words({projection, "(", aggregate, "AS", variable, ")"});
      selected.insert(variable);
    }
    if (random_.Percent(20)) {
      grouping = Words({grouping, "HAVING (", expressions_.Aggregate(inner),
                        random_.OneOf({"> 1", ">= 1", "!= 2", "< 3"}), ")"});
    }
    return projection;
  }

  std::string OrderBy(const Variables& inner, const Variables& selected, bool grouped) {
    const auto key = [&] {
      if (!selected.empty() && random_.Percent(60)) return random_.OneOf(selected);
      return grouped ? expressions_.Aggregate(inner) : expressions_.Value(inner, 1);
    };
    return Words({"ORDER BY", Repeated(random_.Between(1, 3), "", [&] {
                    return Words({random_.OneOf({"ASC", "DESC"}), "(", key(), ")"});
                  })});
  }

  // Nothing checks an inner slice's choice, so it should leave none.
  std::string TotalOrderAndSlice(const Variables& variables) {
    std::string order;
    for (const std::string& variable : variables) {
      const std::string key = Words({random_.OneOf({"ASC", "DESC"}), "(", variable, ")"});
      order = random_.Percent(50) ? Words({order, key}) : Words({key, order});
    }
    return Words({order.empty() ? "" : "ORDER BY", order, Slice()});
  }

  std::string Slice() {
    const char* limit = random_.OneOf({"0", "1", "1", "2", "2", "3", "3", "5", "8", "20", "1000"});
    if (random_.Percent(65)) return Words({"LIMIT", limit});
    return Words({random_.Percent(70) ? Words({"LIMIT", limit}) : "", "OFFSET",
                  random_.OneOf({"0", "1", "1", "2", "5"})});
  }

  std::string Group(Variables& scope) {
    ++depth_;
    Variables own;
    std::vector<std::string> elements;
    if (random_.Percent(75)) elements.push_back(Leaf(own));
    for (size_t count = random_.Between(depth_ == 1 ? 1 : 0, depth_ == 1 ? 4 : 2);
         count > 0 && elements_left_ > 0; --count) {
      --elements_left_;
      elements.push_back(depth_ < kDeepestGroup ? Element(own) : Leaf(own));
    }
    if (elements.empty() && random_.Percent(90)) elements.push_back(Leaf(own));
    while (random_.Percent(22)) {
      const std::string filter = Words({"FILTER (", expressions_.Condition(own), ")"});
      const auto place = static_cast<std::ptrdiff_t>(random_.Below(elements.size() + 1));
      elements.insert(elements.begin() + place, filter);
    }
    --depth_;
    scope.merge(own);
    return Words({"{", absl::StrJoin(elements, " "), "}"});
  }

  std::string ExistsGroup() {
    if (depth_ >= kDeepestGroup || exists_left_ == 0) return "";
    --exists_left_;
    elements_left_ += random_.Below(3);
    ++depth_;
    Variables hidden;
    std::string group = Group(hidden);
    --depth_;
    return group;
  }

  std::string Element(Variables& scope) {
    const size_t draw = random_.Below(100);
    if (draw < 12) return Leaf(scope);
    if (draw < 17) return OptionalProperties(scope);
    if (draw < 32) return Words({"OPTIONAL", Group(scope)});
    if (draw < 35) return EquatedParts(scope);
    if (draw < 44) return Repeated(random_.Between(2, 3), "UNION", [&] { return Group(scope); });
    if (draw < 53) {
      Variables hidden;
      return Words({"MINUS", Group(hidden)});
    }
    if (draw < 64) return Bind(scope);
    if (draw < 72) return Values(scope);
    if (draw < 84) return Words({"{", Select("", scope), "}"});
    return draw < 95 ? InGraph(scope) : Group(scope);
  }

  // The planner may move these in among the patterns before them.
  std::string OptionalProperties(Variables& scope) {
    const std::string required = Triples(random_.Between(1, 4), scope);
    return Words(
        {required, Repeated(random_.Between(1, 3), "", [&] {
           const Fact& fact = witnesses_.PickFact();
           const std::string subject = witnesses_.NodeFor(fact.subject, 15, scope);
           return Words({"OPTIONAL {", subject, fact.predicate, Fresh(fact.object, scope), "}"});
         })});
  }

  // A selective pattern and a broad one, which only a filter connects.
  std::string EquatedParts(Variables& scope) {
    const Fact& fact = witnesses_.PickFact();
    const std::string few = Fresh(fact.object, scope);
    const std::string many = Fresh(fact.object, scope);
    const std::string test =
        random_.Percent(75) ? Words({few, "=", many}) : Words({"sameTerm (", many, ",", few, ")"});
    return Words({witnesses_.NodeFor(fact.subject, 80, scope), fact.predicate, few, ".",
                  Fresh(fact.subject, scope), Fresh(fact.predicate, scope), many, ". FILTER (",
                  test, ")"});
  }

  std::string Fresh(const std::string& witness, Variables& scope) {
    return *scope.insert(witnesses_.NewVariable(witness)).first;
  }

  std::string Bind(Variables& scope) {
    const std::string value = expressions_.Value(scope);
    std::string variable = random_.Percent(25) ? witnesses_.PickVariable({}) : "";
    if (variable.empty() || scope.contains(variable)) {
      variable = witnesses_.NewVariable(value.starts_with("?") ? witnesses_.WitnessOf(value) : "");
    }
    scope.insert(variable);
    return Words({"BIND (", value, "AS", variable, ")"});
  }

  std::string Values(Variables& scope) {
    Variables variables;
    for (auto count = random_.OneOf<size_t>({0, 1, 1, 1, 1, 2, 2, 2, 3}); count > 0; --count) {
      variables.insert(random_.Percent(30) ? witnesses_.NewVariable(witnesses_.AnyConstant())
                                           : witnesses_.PickVariable(scope));
    }
    scope.insert(variables.begin(), variables.end());
    const std::string rows = Repeated(random_.OneOf<size_t>({0, 1, 1, 2, 2, 3, 3, 4, 6}), "", [&] {
      std::string row;
      for (const std::string& variable : variables) {
        row = Words({row, random_.Percent(22) ? "UNDEF" : witnesses_.ConstantFor(variable)});
      }
      return Words({"(", row, ")"});
    });
    return Words({"VALUES (", List(variables), ") {", rows, "}"});
  }

  std::string InGraph(Variables& scope) {
    const std::string graph = random_.OneOf(named_graphs_);
    const std::string name = witnesses_.NodeFor(graph, 35, scope);
    std::set<std::string> outer = witnesses_.Activate({graph});
    const std::string group = Group(scope);
    witnesses_.Activate(std::move(outer));
    return Words({"GRAPH", name, group});
  }

  std::string Leaf(Variables& scope) {
    if (random_.Percent(82)) return Triples(random_.OneOf<size_t>({1, 1, 1, 1, 2, 2, 3}), scope);
    const Fact& fact = witnesses_.PickFact();
    const auto end = [&](const std::string& term) {
      return random_.Percent(4) ? witnesses_.AnyConstant() : witnesses_.NodeFor(term, 20, scope);
    };
    return Words(
        {end(fact.subject), Path(fact.predicate, random_.Between(1, 3)), end(fact.object), "."});
  }

  std::string Triples(size_t count, Variables& scope) {
    return Repeated(count, "", [&] {
      const Fact& fact = witnesses_.PickFact();
      return Words({witnesses_.NodeFor(fact.subject, 10, scope),
                    witnesses_.NodeFor(fact.predicate, 87, scope), Object(fact, scope), "."});
    });
  }

  std::string Object(const Fact& fact, Variables& scope) {
    if (random_.Percent(94)) return witnesses_.NodeFor(fact.object, 20, scope);
    if (random_.Percent(60)) return "[ ]";
    const Fact& next = witnesses_.PickFact();
    return Words({"[", next.predicate, witnesses_.NodeFor(next.object, 10, scope), "]"});
  }

  // Favours `link`, which is known to match.
  std::string Path(const std::string& link, size_t depth) {
    const auto other = [&] { return random_.OneOf({":p", ":p", ":q", ":r", "a", ":absent"}); };
    if (depth == 0) return random_.Percent(60) ? link : other();
    const auto part = [&] { return Path(link, random_.Below(depth)); };
    switch (random_.Below(9)) {
      case 0:
        return Words({"( ^", part(), ")"});
      case 1:
      case 2:
        return Words({"(", Repeated(random_.Percent(80) ? 2 : 3, "/", part), ")"});
      case 3:
      case 4:
        return Words({"(", Repeated(random_.Percent(80) ? 2 : 3, "|", part), ")"});
      case 5:
        return Words({"( ! (",
                      Repeated(random_.Below(4), "|",
                               [&] {
                                 return Words({random_.Percent(30) ? "^" : "", other()});
                               }),
                      ") )"});
      default:
        return Words({"(", part(), random_.OneOf({"*", "*", "+", "+", "?"}), ")"});
    }
  }

  Random& random_;
  Witnesses& witnesses_;
  ExpressionWriter expressions_;
  std::vector<std::string> named_graphs_{kGraphNames.begin(), kGraphNames.end()};
  int depth_ = 0;  // The groups that are open.
  size_t elements_left_ = 0;
  size_t exists_left_ = 3;
};

}  // namespace

std::string RandomBasicQuery(Random& random, std::span<const Fact> facts,
                             bool union_default_graph) {
  Witnesses witnesses(random, facts);
  return QueryWriter(random, witnesses, union_default_graph).BasicQuery();
}

std::string RandomQuery(Random& random, std::span<const Fact> facts, bool union_default_graph) {
  Witnesses witnesses(random, facts);
  return QueryWriter(random, witnesses, union_default_graph).Query();
}

std::string RandomWhereOfUpdate(Random& random, Witnesses& witnesses, bool union_default_graph,
                                std::string_view with, Variables& scope) {
  return QueryWriter(random, witnesses, union_default_graph).WhereOfUpdate(with, scope);
}

}  // namespace atl::test
