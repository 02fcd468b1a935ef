#include "master/planner/planner.h"

#include "common/base/status.h"
#include "master/planner/normalize.h"
#include "master/planner/translator.h"

namespace atl {

absl::StatusOr<PlannedQuery> PlanQuery(sparql::Query query, const PlanningContext& context) {
  Normalize(query);
  return Translator(query, context).Run();
}

Translator::Translator(const sparql::Query& query, const PlanningContext& context)
    : query_(query),
      context_(context),
      analysis_(query),
      builder_(context.placement, query.variable_names.size(), context.spare) {}

absl::StatusOr<PlannedQuery> Translator::Run() {
  if (context_.ontology != nullptr && !context_.ontology->empty()) {
    ASSIGN_OR_RETURN(auto vocabulary, reasoning::Vocabulary::Intern(
                                          context_.terms, reasoning::Word::kEquivalentProperty));
    entailer_.emplace(*context_.ontology, std::move(vocabulary), context_.statistics, builder_);
  }
  const Scope scope = OutermostScope();
  Relation result = Evaluate(query_.pattern, scope);
  PlannedQuery planned = {.outputs = query_.selected};
  if (query_.form == sparql::Query::Form::kAsk) {
    result = builder_.Slice(std::move(result), 0, 1, std::nullopt);
  } else if (query_.form != sparql::Query::Form::kSelect) {
    const std::array triple = {builder_.NewVariable(), builder_.NewVariable(),
                               builder_.NewVariable()};
    planned.outputs.assign(triple.begin(), triple.end());
    result = query_.form == sparql::Query::Form::kConstruct
                 ? Construct(std::move(result), triple)
                 : Describe(std::move(result), scope, triple);
  }
  return Finish(std::move(result), std::move(planned));
}

absl::StatusOr<PlannedQuery> Translator::Finish(Relation result, PlannedQuery planned) {
  ASSIGN_OR_RETURN(planned.plan, builder_.Finish(std::move(result), VariableSet(planned.outputs)));
  if (entailer_) planned.expanded = entailer_->TakeExpanded();
  if (context_.spare == nullptr) return planned;
  for (const PlanNode& node : planned.plan.nodes) {
    if (node.structure != 0) footprint_.used.push_back(node.structure);
  }
  planned.footprint = std::make_shared<Footprint>(std::move(footprint_));
  return planned;
}

Scope Translator::OutermostScope() {
  if (!query_.dataset) {
    named_graphs_ = {.all = true};
    return {.graphs = {.all = context_.union_default_graph}};
  }
  if (query_.dataset->all_named) {
    named_graphs_ = {.all = true};
  } else {
    named_graphs_ = {.listed = IdsOf(query_.dataset->named_graphs)};
  }
  return {.graphs = {.listed = IdsOf(query_.dataset->default_graphs)}};
}

Relation Translator::Construct(Relation solutions, const std::array<Variable, 3>& triple) {
  std::map<std::string_view, uint32_t> labels;
  const auto slot_of = [&](const sparql::Node& node) -> Slot {
    const auto* term = std::get_if<Term>(&node);
    if (term == nullptr || term->kind != TermKind::kBlank) return SlotOf(node);
    return {
        MakeId(Tag::kBlank, labels.try_emplace(term->value, labels.size() + 1).first->second, 0)};
  };
  std::vector<SlotTriple> patterns;
  patterns.reserve(query_.construct_template.size());
  for (const auto& [subject, predicate, object] : query_.construct_template) {
    patterns.push_back({slot_of(subject), slot_of(predicate), slot_of(object)});
  }
  std::optional<Variable> row_id;
  if (!labels.empty()) {
    row_id = builder_.NewVariable();
    solutions = builder_.Number(std::move(solutions), *row_id, true);
  }
  return builder_.Distinct(
      builder_.Construct(std::move(solutions), std::move(patterns), row_id, triple),
      Reader::kMaster);
}

// Each resource's outgoing triples, and those of the blank nodes that its stored ones lead to.
Relation Translator::Describe(Relation solutions, const Scope& scope,
                              const std::array<Variable, 3>& triple) {
  const Variable start = builder_.NewVariable();
  const Spooled spooled = builder_.Spool(std::move(solutions));
  std::vector<Relation> resources;
  std::vector<TermId> named;
  for (const sparql::Node& node : query_.described) {
    const Slot slot = SlotOf(node);
    if (!slot.is_variable()) {
      named.push_back(slot.constant);
      continue;
    }
    const Expression value = VariableExpression(slot.variable);
    Relation bound = builder_.Filter(builder_.Replay(spooled), {Call(Function::kBound, {value})});
    resources.push_back(
        builder_.Restrict(builder_.Extend(std::move(bound), start, value), {start}));
  }
  if (!named.empty() || resources.empty()) resources.push_back(TableOf(start, named));
  Automaton through_blanks = {{{.negated = true, .to_blank_only = true}}, {true}};
  Relation nodes = builder_.Closure(builder_.Union(std::move(resources)),
                                    ClosureOf(std::move(through_blanks), start, triple[0], scope));
  nodes = builder_.Distinct(builder_.Restrict(std::move(nodes), {triple[0]}), Reader::kSlaves);
  const SlotTriple outgoing = {
      {{.variable = triple[0]}, {.variable = triple[1]}, {.variable = triple[2]}}};
  if (entailer_) return entailer_->Match(std::move(nodes), {outgoing, scope.graphs});
  return builder_.Match(std::move(nodes), {outgoing, scope.graphs});
}

TermId Translator::IdOf(const TermView& term) {
  TermId id = kUnbound;
  builder_.Fail(context_.terms.Intern({&term, 1}, {&id, 1}));
  return id;
}

Slot Translator::SlotOf(const sparql::Node& node) {
  if (const auto* variable = std::get_if<Variable>(&node)) return {.variable = *variable};
  return {IdOf(std::get<Term>(node).view())};
}

SlotTriple Translator::SlotsOf(const sparql::TriplePattern& triple) {
  return {SlotOf(triple.subject), SlotOf(triple.predicate), SlotOf(triple.object)};
}

// Sorted, without repeats.
std::vector<TermId> Translator::IdsOf(const std::vector<std::string>& iris) {
  std::vector<TermId> ids;
  ids.reserve(iris.size());
  for (const std::string& iri : iris) ids.push_back(IdOf(TermView::Iri(iri)));
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

Relation Translator::TableOf(Variable variable, const std::vector<TermId>& ids) {
  Batch table(1);
  table.rows = ids.size();
  table.columns[0].assign(ids.begin(), ids.end());
  return builder_.Values({variable}, std::move(table));
}

}  // namespace atl
