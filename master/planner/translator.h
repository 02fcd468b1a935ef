#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "master/planner/analysis.h"
#include "master/planner/automaton.h"
#include "master/planner/cost/join_order.h"
#include "master/planner/physical/plan_builder.h"
#include "master/planner/planner.h"

namespace atl {

// What surrounds a pattern.
//
// The specification evaluates EXISTS once for each outer solution, and GRAPH ?g once for each
// graph. Here all of those run at once: they are numbered rows of a context, which every leaf is
// joined with, and whose variables every operator carries along, joins on and groups by.
struct Scope {
  GraphScope graphs;
  std::optional<Spooled> context;
  std::optional<Variable> context_id;
  VariableSet carried;  // The context's variables, and the graph's.

  // For each that the context may leave unbound, a copy that nothing binds.
  std::map<Variable, Variable> outer_copies;
};

// A FILTER that applies as soon as a step binds all of its variables.
struct PendingFilter {
  const Expression* condition = nullptr;
  VariableSet variables;
  bool applied = false;
};
using PendingFilters = std::vector<PendingFilter>;

// An OPTIONAL of one triple pattern, which may be looked up at any step that has bound its subject.
struct PendingOptional {
  const sparql::Pattern* left_join = nullptr;
  Lookup lookup;
  bool applied = false;
};

// Triple patterns that only an equality filter connects with the others.
struct EquatedPart {
  std::vector<Lookup> lookups;
  Function comparison = Function::kEqual;
  Variable inside{};  // The filter's operands.
  Variable outside{};
  double rows = 0;
};

// The rows to join a pattern with. Nothing stands for the scope's own: its context, or the one
// empty solution.
using Input = std::optional<Relation>;

// Translates the algebra to a plan. Its one move is to join a pattern with the rows so far, by
// feeding them into the pattern's own operators wherever that gives what evaluating it apart would.
class Translator {
 public:
  Translator(const sparql::Query& query, const PlanningContext& context);

  absl::StatusOr<PlannedQuery> Run();
  absl::StatusOr<PlannedQuery> Run(const JoinTask& task);

 private:
  using Pattern = sparql::Pattern;

  // planner.cc: the query forms, and terms.
  absl::StatusOr<PlannedQuery> Finish(Relation result, PlannedQuery planned);
  Scope OutermostScope();
  Relation Construct(Relation solutions, const std::array<Variable, 3>& triple);
  Relation Describe(Relation solutions, const Scope& scope, const std::array<Variable, 3>& triple);
  TermId IdOf(const TermView& term);
  Slot SlotOf(const sparql::Node& node);
  SlotTriple SlotsOf(const sparql::TriplePattern& triple);
  std::vector<TermId> IdsOf(const std::vector<std::string>& iris);
  Relation TableOf(Variable variable, const std::vector<TermId>& ids);

  // join.cc
  Relation Join(Input input, const Pattern& pattern, const Scope& scope, PendingFilters& pending);
  Relation Evaluate(const Pattern& pattern, const Scope& scope);
  Relation Open(Input input, const Scope& scope);
  bool AcceptsInput(const Relation& input, const Pattern& pattern, const Scope& scope);
  bool WorthFeeding(const Relation& input, const Pattern& pattern);
  Relation Dispatch(Input input, const Pattern& pattern, const Scope& scope,
                    PendingFilters& pending);
  Relation JoinAll(Input input, const Pattern& join, const Scope& scope, PendingFilters& pending);
  Relation JoinUnion(Input input, const Pattern& pattern, const Scope& scope,
                     PendingFilters& pending);
  Relation Values(const Pattern& values);

  // service.cc
  Relation JoinService(Input input, const Pattern& service, const Scope& scope);

  // triples.cc
  Relation JoinTriples(Relation input, const Pattern& bgp, const Scope& scope,
                       PendingFilters& pending, std::span<PendingOptional> optionals = {});
  Relation JoinLookups(Relation input, std::vector<Lookup> lookups, PendingFilters& pending,
                       std::span<PendingOptional> optionals = {});
  bool IsEntailed(const SlotTriple& pattern) const;
  Relation LookUp(Relation input, Lookup lookup, const PatternEstimate& estimate,
                  std::span<const SlotTriple> held = {});
  JoinProblem ProblemOf(std::span<Lookup> lookups, const Relation& input,
                        const PendingFilters& pending);
  void ApplyRanges(Lookup& lookup, Atom& atom, const PendingFilters& pending);
  std::optional<std::vector<TermRange>> ListedTerms(const Expression& condition, Variable variable);

  // spare_space.cc. UseStoredJoin takes the lookups that it stands for out of the list.
  Relation UseStoredJoin(std::vector<Lookup>& lookups, PendingFilters& pending);
  PatternEstimate EstimateStored(const SlotTriple& pattern);
  void NoteCopies(std::span<const Lookup> lookups, JoinProblem& problem) const;
  void HintAtNeighbours(Lookup& scan, const Atom& atom, std::span<const Lookup> lookups,
                        const JoinProblem& problem) const;

  // early_optionals.cc
  Relation JoinOptionals(Input input, const Pattern& left_join, const Scope& scope,
                         PendingFilters& pending);
  std::vector<PendingOptional> SeparableOptionals(const Input& input, const Pattern& left_join,
                                                  const Scope& scope);
  Relation BeforeLeaving(Relation rows, std::span<PendingOptional> optionals);
  Relation ApplyInPlace(Relation rows, std::span<PendingOptional> optionals);
  bool IsInPlace(const Relation& rows, const Lookup& lookup) const;

  // equalities.cc
  std::optional<EquatedPart> TakeEquatedPart(std::vector<Lookup>& lookups, const Relation& input,
                                             const PendingFilters& pending);
  Relation JoinEquated(Relation rest, const EquatedPart& part, PendingFilters& pending);
  Relation ProbeEquated(Relation rest, const EquatedPart& part, PendingFilters& pending);
  Relation JoinApart(Relation left, Relation right, PendingFilters& pending);
  Expression EqualsOnlyItself(Variable variable);
  Expression EqualityKey(Variable variable, Function comparison);

  // estimates.cc
  double EstimateRows(const Pattern& pattern);
  double EstimateOperator(const Pattern& pattern);

  // paths.cc
  Relation JoinPath(Relation input, const sparql::PathPattern& path, const Scope& scope);
  Relation WalkFrom(Relation input, const sparql::PathPattern& path, const Scope& scope);
  Relation AllStarts(const Automaton& automaton, Variable start, const Scope& scope);
  Relation KeepGraphNodes(Relation starts, Variable start, const Scope& scope);
  static PlanNode ClosureOf(Automaton automaton, Variable start, Variable end, const Scope& scope);

  // graphs.cc
  Relation JoinGraph(Input input, const Pattern& graph, const Scope& scope,
                     PendingFilters& pending);
  Relation InEachGraph(const Pattern& pattern, Variable graph, const Scope& scope);

  // optional_minus_exists.cc
  Relation Optional(Relation left, const Pattern& left_join, const Scope& scope);
  Relation Minus(Relation left, const Pattern& minus, const Scope& scope);
  Relation Exists(Relation input, const Pattern& pattern, JoinSpec join, const Scope& scope);
  std::optional<Lookup> AsLookup(const Relation& input, const Pattern& pattern, const Scope& scope);
  Relation Correlate(Relation left, JoinSpec join, bool varies,
                     absl::FunctionRef<Relation(const Spooled&, Variable)> right_of);

  // expressions.cc
  Relation JoinFilter(Input input, const Pattern& filter, const Scope& scope,
                      PendingFilters& pending);
  PendingFilters Postpone(std::span<const Expression> conditions);
  Relation ApplyReady(Relation input, PendingFilters& pending);
  Relation ApplyFilter(Relation input, const Expression& condition, const Scope& scope);
  Relation Bind(Relation input, std::span<const sparql::Binding> bindings, const Scope& scope);
  Relation Unify(Relation input, Variable target, Variable value);
  Expression Lower(const Expression& expression, Relation& input, const Scope& scope,
                   std::optional<Variable>& row_id);
  Expression Lower(const Expression& expression, Relation& input, const Scope& scope);
  Expression ConstantOf(TermId id);

  // modifiers.cc
  Relation Modify(const Pattern& pattern, const Scope& scope);
  Relation SortDistinct(Relation input, std::vector<SortKey> order, const VariableSet& visible,
                        uint64_t limit, Reader reader);
  Relation Group(const Pattern& group, const Scope& scope);
  Relation DivideIntoBranches(Relation input, PlanNode& group, const Scope& scope, bool implicit);
  Reader ReaderOf(const Pattern& pattern) const;

  const sparql::Query& query_;
  const PlanningContext& context_;
  Analysis analysis_;
  PlanBuilder builder_;
  std::optional<Entailer> entailer_;  // If there is an ontology to reason with.
  GraphScope named_graphs_;
  absl::flat_hash_map<const Pattern*, double> estimates_;
  Footprint footprint_;
};

}  // namespace atl
