#include "common/exec/plan/plan_codec.h"

#include "atoll/node/plan.pb.h"
#include "common/base/status.h"
#include "common/exec/batch_codec.h"
#include "common/rdf/term_codec.h"

namespace atl {
namespace {

template <typename List, typename Wire>
void WriteList(const List& list, google::protobuf::RepeatedField<Wire>* wire) {
  for (const auto item : list) wire->Add(static_cast<Wire>(item));
}

template <typename Wire, typename Item>
void ReadList(const google::protobuf::RepeatedField<Wire>& wire, std::vector<Item>& list) {
  list.clear();
  list.reserve(wire.size());
  for (const Wire item : wire) list.push_back(static_cast<Item>(item));
}

void Write(const Expression& expression, node::Expression& wire) {
  node::Expression::Step& step = *wire.add_steps();
  step.set_function(static_cast<uint32_t>(expression.function));
  step.set_argument_count(expression.arguments.size());
  step.set_variable(static_cast<uint32_t>(expression.variable));
  step.set_constant_id(Bits(expression.constant_id));
  if (expression.constant.view().bound())
    PutTerm(expression.constant.view(), *step.mutable_constant());
  for (const Expression& argument : expression.arguments) Write(argument, wire);
}

void Read(const node::Expression& wire, int& next, Expression& expression) {
  if (next >= wire.steps_size()) return;
  const node::Expression::Step& step = wire.steps(next++);
  expression.function = static_cast<Function>(step.function());
  expression.variable = Variable{step.variable()};
  expression.constant_id = TermId{step.constant_id()};
  ByteReader constant(step.constant());
  expression.constant = Term(GetTerm(constant));
  expression.arguments.resize(std::min<size_t>(step.argument_count(), wire.steps_size()));
  for (Expression& argument : expression.arguments) Read(wire, next, argument);
}

Expression Read(const node::Expression& wire) {
  Expression expression;
  int next = 0;
  Read(wire, next, expression);
  return expression;
}

using Numbers = google::protobuf::RepeatedField<uint64_t>;

template <typename Pair>
void WritePairs(const std::vector<Pair>& pairs, Numbers* wire) {
  for (const auto& [first, second] : pairs) {
    wire->Add(static_cast<uint64_t>(first));
    wire->Add(static_cast<uint64_t>(second));
  }
}

template <typename Second, typename Pair>
void ReadPairs(const Numbers& wire, std::vector<Pair>& pairs) {
  pairs.reserve(wire.size() / 2);
  for (int i = 0; i + 1 < wire.size(); i += 2)
    pairs.push_back({TermId{wire[i]}, static_cast<Second>(wire[i + 1])});
}

void Write(const Criterion& criterion, node::Criterion& wire) {
  WriteList(criterion.members, wire.mutable_members());
  WritePairs(criterion.outgoing, wire.mutable_outgoing());
  WritePairs(criterion.incoming, wire.mutable_incoming());
  WritePairs(criterion.forward, wire.mutable_forward());
  WritePairs(criterion.backward, wire.mutable_backward());
  for (const auto& [kind, first, second, term] : criterion.clauses) {
    WriteList(std::array<uint64_t, 4>{static_cast<uint64_t>(kind), first, second, Bits(term)},
              wire.mutable_clauses());
  }
}

Criterion Read(const node::Criterion& wire) {
  Criterion criterion;
  ReadList(wire.members(), criterion.members);
  ReadPairs<TermId>(wire.outgoing(), criterion.outgoing);
  ReadPairs<TermId>(wire.incoming(), criterion.incoming);
  ReadPairs<CriterionId>(wire.forward(), criterion.forward);
  ReadPairs<CriterionId>(wire.backward(), criterion.backward);
  const Numbers& fields = wire.clauses();
  for (int i = 0; i + 3 < fields.size(); i += 4) {
    criterion.clauses.push_back({static_cast<ClauseKind>(fields[i]),
                                 static_cast<CriterionId>(fields[i + 1]),
                                 static_cast<CriterionId>(fields[i + 2]), TermId{fields[i + 3]}});
  }
  return criterion;
}

void WriteAccess(const PlanNode& node, node::Operator& wire) {
  for (const SlotTriple& pattern : node.patterns) {
    for (const Slot& slot : pattern) {
      wire.add_slot_constants(Bits(slot.constant));
      wire.add_slot_variables(static_cast<uint32_t>(slot.variable));
    }
  }
  if (node.graphs.variable) wire.set_graph_variable(static_cast<uint32_t>(*node.graphs.variable));
  wire.set_all_graphs(node.graphs.all);
  WriteList(node.graphs.listed, wire.mutable_graphs());
  WritePairs(node.ranges, wire.mutable_range_ends());
  for (const Transition& transition : node.transitions) {
    node::Transition& edge = *wire.add_transitions();
    edge.set_from(transition.from);
    edge.set_to(transition.to);
    edge.set_inverse(transition.inverse);
    edge.set_negated(transition.negated);
    edge.set_to_blank_only(transition.to_blank_only);
    WriteList(transition.predicates, edge.mutable_predicates());
    edge.set_not_from_literal(transition.not_from_literal);
    edge.set_not_to_literal(transition.not_to_literal);
  }
  WriteList(node.accepting, wire.mutable_accepting());
  wire.set_eager(node.eager);
  wire.set_structure(node.structure);
  wire.set_changed_tick(node.ticks[0]);
  wire.set_latest_tick(node.ticks[1]);
  for (const Criterion& criterion : node.criteria.all) Write(criterion, *wire.add_criteria());
  WritePairs(node.criteria.classes, wire.mutable_classes());
}

void ReadAccess(const node::Operator& wire, PlanNode& node) {
  node.patterns.resize(std::min(wire.slot_constants_size(), wire.slot_variables_size()) / 3);
  int next = 0;
  for (SlotTriple& pattern : node.patterns) {
    for (Slot& slot : pattern) {
      slot = {TermId{wire.slot_constants(next)}, Variable{wire.slot_variables(next)}};
      ++next;
    }
  }
  if (wire.has_graph_variable()) node.graphs.variable = Variable{wire.graph_variable()};
  node.graphs.all = wire.all_graphs();
  ReadList(wire.graphs(), node.graphs.listed);
  ReadPairs<TermId>(wire.range_ends(), node.ranges);
  for (const node::Transition& edge : wire.transitions()) {
    node.transitions.push_back({edge.from(),
                                edge.to(),
                                edge.inverse(),
                                edge.negated(),
                                edge.to_blank_only(),
                                {},
                                edge.not_from_literal(),
                                edge.not_to_literal()});
    ReadList(edge.predicates(), node.transitions.back().predicates);
  }
  ReadList(wire.accepting(), node.accepting);
  node.eager = wire.eager();
  node.structure = wire.structure();
  node.ticks = {wire.changed_tick(), wire.latest_tick()};
  for (const node::Criterion& sent : wire.criteria()) node.criteria.all.push_back(Read(sent));
  ReadPairs<CriterionId>(wire.classes(), node.criteria.classes);
}

void WriteExpressions(const PlanNode& node, node::Operator& wire) {
  for (const Expression& expression : node.expressions) Write(expression, *wire.add_expressions());
  for (const Aggregate& aggregate : node.aggregates) {
    node::Aggregate& sent = *wire.add_aggregates();
    sent.set_function(static_cast<uint32_t>(aggregate.function));
    Write(aggregate.argument, *sent.mutable_argument());
    sent.set_separator(aggregate.separator);
    sent.set_result(static_cast<uint32_t>(aggregate.result));
  }
  WriteList(node.branches, wire.mutable_branches());
  for (const SortKey& key : node.order) {
    Write(key.expression, *wire.add_sort_keys());
    wire.add_descending(key.descending);
  }
}

void ReadExpressions(const node::Operator& wire, PlanNode& node) {
  for (const node::Expression& sent : wire.expressions()) node.expressions.push_back(Read(sent));
  for (const node::Aggregate& sent : wire.aggregates()) {
    node.aggregates.push_back({static_cast<AggregateFunction>(sent.function()), false,
                               Read(sent.argument()), sent.separator(), Variable{sent.result()}});
  }
  ReadList(wire.branches(), node.branches);
  for (int i = 0; i < std::min(wire.sort_keys_size(), wire.descending_size()); ++i) {
    node.order.push_back({Read(wire.sort_keys(i)), wire.descending(i)});
  }
}

void Write(const PlanNode& node, node::Operator& wire) {
  wire.set_op(static_cast<uint32_t>(node.op));
  wire.set_site(node.site);
  WriteList(node.inputs, wire.mutable_inputs());
  WriteList(node.columns, wire.mutable_columns());
  WriteList(node.keys, wire.mutable_keys());
  wire.set_route(static_cast<uint32_t>(node.route));
  if (node.site == kMasterPart && node.op != Operator::kGroup) return;  // Slaves need no more.
  WriteList(node.loose, wire.mutable_loose());
  if (node.marker) wire.set_marker(static_cast<uint32_t>(*node.marker));
  wire.set_join(static_cast<uint32_t>(node.join));
  wire.set_stage(static_cast<uint32_t>(node.stage));
  wire.set_unweighted(node.unweighted);
  wire.set_offset(node.offset);
  if (node.limit != kNoLimit) wire.set_limit(node.limit);
  WriteAccess(node, wire);
  WriteExpressions(node, wire);
  if (node.op == Operator::kValues) *wire.mutable_table() = EncodeBatch(node.table);
}

absl::Status Read(const node::Operator& wire, PlanNode& node) {
  node.op = static_cast<Operator>(wire.op());
  node.site = wire.site();
  ReadList(wire.inputs(), node.inputs);
  ReadList(wire.columns(), node.columns);
  ReadList(wire.keys(), node.keys);
  ReadList(wire.loose(), node.loose);
  if (wire.has_marker()) node.marker = Variable{wire.marker()};
  node.join = static_cast<JoinKind>(wire.join());
  node.route = static_cast<Route>(wire.route());
  node.stage = static_cast<Stage>(wire.stage());
  node.unweighted = wire.unweighted();
  node.offset = wire.offset();
  if (wire.has_limit()) node.limit = wire.limit();
  ReadAccess(wire, node);
  ReadExpressions(wire, node);
  return wire.table().empty() ? absl::OkStatus() : DecodeBatch(wire.table(), node.table);
}

}  // namespace

std::string EncodePlan(const Plan& plan, std::span<const uint64_t> views) {
  google::protobuf::Arena arena;
  node::Start& start = *google::protobuf::Arena::CreateMessage<node::Start>(&arena);
  start.mutable_views()->Add(views.begin(), views.end());
  for (const PlanNode& node : plan.nodes) Write(node, *start.add_operators());
  return start.SerializeAsString();
}

// Two encoded messages in a row parse as one.
void AppendRun(int64_t now_micros, bool profiled, std::span<const uint32_t> copies,
               const Sight* sight, std::string& encoded) {
  node::Start start;
  start.set_now_micros(now_micros);
  start.set_profiled(profiled);
  start.mutable_copies()->Add(copies.begin(), copies.end());
  if (sight != nullptr) start.set_sight(sight->Encode());
  start.AppendToString(&encoded);
}

absl::StatusOr<VersionedPlan> DecodePlan(const std::string& bytes) {
  google::protobuf::Arena arena;
  node::Start& start = *google::protobuf::Arena::CreateMessage<node::Start>(&arena);
  if (!start.ParseFromString(bytes)) return absl::InternalError("a plan arrived damaged");
  VersionedPlan decoded{{.now_micros = start.now_micros()},
                        {start.views().begin(), start.views().end()},
                        start.profiled(),
                        {start.copies().begin(), start.copies().end()},
                        Sight::Decode(start.sight())};
  decoded.plan.nodes.reserve(start.operators_size());
  for (const node::Operator& wire : start.operators()) {
    RETURN_IF_ERROR(Read(wire, decoded.plan.nodes.emplace_back()));
  }
  return decoded;
}

}  // namespace atl
