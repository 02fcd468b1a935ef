#include "tests/reference/reference.h"

#include <set>
#include <utility>
#include <variant>

#include "common/base/status.h"
#include "master/sparql/parser.h"
#include "tests/reference/context.h"
#include "tests/reference/dataset.h"
#include "tests/reference/operators.h"

namespace atl::reference {
namespace {

using sparql::Pattern;
using test::Expectation;

// If `top` is of this kind, returns it and moves `top` to its child.
const Pattern* Peel(Pattern::Kind kind, const Pattern*& top) {
  return top->kind == kind ? std::exchange(top, top->children.data()) : nullptr;
}

// The four forms of https://www.w3.org/TR/sparql11-query/#QueryForms
class QueryForms {
 public:
  QueryForms(const Store& store, const sparql::Query& query, Context& context)
      : query_(query),
        context_(context),
        operators_(query, context),
        dataset_(MakeDataset(store, query.dataset, context)),
        scope_{&dataset_, &dataset_.default_graph, operators_.EmptySolution()} {}

  Expectation Run() {
    switch (query_.form) {
      case sparql::Query::Form::kSelect:
        return Select();
      case sparql::Query::Form::kAsk:
        return {.answer = {.kind = ResultKind::kBoolean, .boolean = !Solve().empty()}};
      case sparql::Query::Form::kConstruct:
        return Expect(Construct());
      case sparql::Query::Form::kDescribe:
        return Expect(Describe());
    }
    return {};
  }

 private:
  Solutions Solve() { return operators_.Evaluate(query_.pattern, scope_); }

  // The outermost modifiers go into the expectation, so that it allows each choice that they leave.
  Expectation Select() {
    const Pattern* top = &query_.pattern;
    const Pattern* slice = Peel(Pattern::Kind::kSlice, top);
    const bool distinct = Peel(Pattern::Kind::kDistinct, top) != nullptr;
    const bool reduced = Peel(Pattern::Kind::kReduced, top) != nullptr;
    Peel(Pattern::Kind::kProject, top);
    const Pattern* order_by = Peel(Pattern::Kind::kOrderBy, top);

    Expectation expected{.reduced = reduced && slice == nullptr};
    Solutions solutions = operators_.Evaluate(*top, scope_);
    if (order_by != nullptr) expected.ranks = operators_.Sort(order_by->order, scope_, solutions);
    expected.answer = Table(solutions);
    if (distinct || (reduced && slice != nullptr && context_.Toss())) expected.RemoveDuplicates();
    if (slice != nullptr) {
      expected.offset = slice->offset;
      expected.limit = slice->limit;
    }
    return expected;
  }

  test::Answer Table(const Solutions& solutions) {
    test::Answer answer{.rows = std::vector<test::Row>(solutions.size())};
    for (const Variable variable : query_.selected) {
      const auto slot = static_cast<size_t>(variable);
      answer.variables.push_back(query_.variable_names[slot]);
      for (size_t i = 0; i < solutions.size(); ++i) {
        answer.rows[i].push_back(context_.Resolve(solutions[i][slot]));
      }
    }
    return answer;
  }

  Graph Construct() {
    Graph graph;
    size_t number = 0;
    for (const Solution& solution : Solve()) {
      ++number;
      const auto instance = [&](const sparql::Node& node) {
        const Term* term = std::get_if<Term>(&node);
        if (term == nullptr || term->kind != TermKind::kBlank) {
          return operators_.ValueOf(node, solution);
        }
        return context_.Intern(TermView::Blank(Cat("solution", number, "_", term->value)));
      };
      for (const auto& [subject, predicate, object] : query_.construct_template) {
        const Triple triple = {instance(subject), instance(predicate), instance(object)};
        if ((KindOf(triple[0]) == TermKind::kIri || KindOf(triple[0]) == TermKind::kBlank) &&
            KindOf(triple[1]) == TermKind::kIri && triple[2] != kUnbound) {
          graph.insert(triple);
        }
      }
    }
    return graph;
  }

  // An IRI is described even if the pattern has no solution.
  Graph Describe() {
    Solutions solutions = Solve();
    solutions.push_back(operators_.EmptySolution());
    std::set<TermId> resources;
    for (const Solution& solution : solutions) {
      for (const auto& node : query_.described)
        resources.insert(operators_.ValueOf(node, solution));
    }
    Graph graph;
    for (const TermId resource : resources) AddOutgoing(resource, graph);
    return graph;
  }

  void AddOutgoing(TermId resource, Graph& graph) {
    for (const Triple& triple : dataset_.default_graph) {
      if (triple[0] != resource || !graph.insert(triple).second) continue;
      const bool stored =
          !context_.options().reasoning || dataset_.stored_default_graph.contains(triple);
      if (stored && KindOf(triple[2]) == TermKind::kBlank) AddOutgoing(triple[2], graph);
    }
  }

  Expectation Expect(const Graph& graph) {
    Expectation expected{.answer = {.kind = ResultKind::kGraph}};
    for (const auto& [subject, predicate, object] : graph) {
      expected.answer.rows.push_back(
          {context_.Resolve(subject), context_.Resolve(predicate), context_.Resolve(object)});
    }
    return expected;
  }

  const sparql::Query& query_;
  Context& context_;
  Operators operators_;
  Dataset dataset_;
  Scope scope_;
};

}  // namespace

absl::StatusOr<Expectation> Evaluate(const Store& store, const QueryRequest& request,
                                     const Options& options) {
  ASSIGN_OR_RETURN(sparql::Query query, sparql::ParseQuery(request.text, request.base));
  if (!request.default_graphs.empty() || !request.named_graphs.empty()) {
    query.dataset = {request.default_graphs, request.named_graphs};
  }
  Options asked = options;
  asked.reasoning = request.reasoning;
  return Evaluate(store, query, asked);
}

absl::StatusOr<Expectation> Evaluate(const Store& store, const sparql::Query& query,
                                     const Options& options) {
  Context context(options);
  Expectation expected = QueryForms(store, query, context).Run();
  RETURN_IF_ERROR(context.status());
  return expected;
}

}  // namespace atl::reference
