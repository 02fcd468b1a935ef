// Basic graph patterns.

#include "common/base/status.h"
#include "common/exec/expr/id_ranges.h"
#include "master/planner/cost/join_shape.h"
#include "master/planner/translator.h"

namespace atl {
namespace {

constexpr double kSelectivity = 0.3;

// A constant that the dictionary lacks is in no triple.
bool MatchesNothing(const Lookup& lookup) {
  return std::ranges::any_of(lookup.pattern,
                             [](const Slot& slot) { return TagOf(slot.constant) == Tag::kLocal; });
}

bool Mentions(const SlotTriple& pattern, Variable variable) {
  return std::ranges::count(pattern, Slot{.variable = variable}) > 0;
}

JoinEstimate EstimateOf(const Relation& input, const absl::flat_hash_map<Variable, int>& numbers) {
  JoinEstimate estimate = {.rows = input.rows, .domains = std::vector<double>(numbers.size())};
  if (input.site != kEveryShard) estimate.shard = static_cast<int>(input.site);
  for (const Variable variable : input.possible) {
    const auto number = numbers.find(variable);
    if (number == numbers.end()) continue;
    estimate.domains[number->second] = input.DomainOf(variable);
    if (input.located_by.Has(variable)) estimate.located_by = number->second;
  }
  return estimate;
}

// Ties each pattern to the smallest class that the others give its subject.
void AddCorrelations(std::span<const Lookup> lookups, const Statistics& statistics,
                     JoinProblem& problem) {
  const std::span atoms = std::span(problem.atoms).first(std::min<size_t>(lookups.size(), 64));
  absl::flat_hash_map<int, size_t> typings;  // By subject.
  for (size_t i = 0; i < atoms.size(); ++i) {
    atoms[i].bit = uint64_t{1} << i;
    if (atoms[i].entailed || !statistics.KnowsClass(lookups[i].pattern)) continue;
    size_t& typing = typings.try_emplace(atoms[i].variables[0], i).first->second;
    if (atoms[i].estimate.rows < atoms[typing].estimate.rows) typing = i;
  }
  for (size_t i = 0; i < atoms.size(); ++i) {
    const auto found = typings.find(atoms[i].variables[0]);
    if (found == typings.end() || atoms[i].entailed) continue;
    const auto use = statistics.UseOf(lookups[found->second].pattern, lookups[i].pattern);
    if (!use) continue;
    const Atom& typing = atoms[found->second];
    const auto& [subjects, predicates, objects] = atoms[i].estimate.distinct;
    const double independent =
        typing.estimate.rows / std::max(subjects, typing.estimate.distinct[0]);
    problem.correlations.push_back({found->second, typing.bit | atoms[i].bit,
                                    use->share / independent, atoms[i].variables[2], objects,
                                    std::min(objects, use->objects)});
  }
}

// The latest few that a step's input has been joined with.
std::vector<SlotTriple> PatternsBefore(JoinStep step, std::span<const JoinStep> steps,
                                       std::span<const Lookup> lookups) {
  constexpr size_t kMostPatterns = 16;
  std::vector<SlotTriple> patterns;
  while (step.kind >= JoinStep::Kind::kProbe && patterns.size() < kMostPatterns) {
    step = steps[step.left];
    if (step.kind == JoinStep::Kind::kScan || step.kind == JoinStep::Kind::kProbe)
      patterns.push_back(lookups[step.atom].pattern);
  }
  return patterns;
}

}  // namespace

Relation Translator::JoinTriples(Relation input, const Pattern& bgp, const Scope& scope,
                                 PendingFilters& pending, std::span<PendingOptional> optionals) {
  if (bgp.triples.empty()) return input;
  std::vector<Lookup> lookups;
  lookups.reserve(bgp.triples.size());
  for (const sparql::TriplePattern& triple : bgp.triples)
    lookups.push_back({SlotsOf(triple), scope.graphs});
  const auto hopeless = [this](const Lookup& lookup) {
    return MatchesNothing(lookup) && !IsEntailed(lookup.pattern);
  };
  if (std::ranges::any_of(lookups, hopeless)) {
    return builder_.Nothing(input.possible | analysis_.Of(bgp).possible | scope.carried);
  }
  const VariableSet maybe_literal = entailer_ ? entailer_->DropImplied(lookups) : VariableSet();
  if (!input.node && !lookups.empty()) input = UseStoredJoin(lookups, pending);
  Relation rows = JoinLookups(std::move(input), std::move(lookups), pending, optionals);
  for (const Variable typed : maybe_literal)
    rows = entailer_->WithoutLiterals(std::move(rows), typed);
  return rows;
}

bool Translator::IsEntailed(const SlotTriple& pattern) const {
  return entailer_ && entailer_->Extends(pattern);
}

Relation Translator::JoinLookups(Relation input, std::vector<Lookup> lookups,
                                 PendingFilters& pending, std::span<PendingOptional> optionals) {
  if (lookups.empty()) return input;
  if (const std::optional<EquatedPart> part = TakeEquatedPart(lookups, input, pending))
    return JoinEquated(JoinLookups(std::move(input), std::move(lookups), pending), *part, pending);
  const JoinProblem problem = ProblemOf(lookups, input, pending);
  const bool forced = context_.join_tree != JoinTree::kCheapest;
  if (forced && lookups.size() > kMostShapedAtoms) {
    builder_.Fail(absl::InvalidArgumentError(
        Cat("a join tree can be forced on at most ", kMostShapedAtoms, " triple patterns")));
    return input;
  }
  std::vector<Relation> results;
  const std::vector<JoinStep> steps =
      forced ? ShapeJoins(problem, context_.join_tree) : OrderJoins(problem);
  for (const JoinStep& step : steps) {
    Relation result;
    if (step.kind == JoinStep::Kind::kInput) {
      result = std::exchange(input, {});
    } else if (step.kind == JoinStep::Kind::kHashJoin) {
      Relation left = BeforeLeaving(std::move(results[step.left]), optionals);
      Relation right = BeforeLeaving(std::move(results[step.right]), optionals);
      result = builder_.HashJoin(std::move(left), std::move(right), {.hashes_right = forced});
    } else {
      Lookup& lookup = lookups[step.atom];
      const Atom& atom = problem.atoms[step.atom];
      if (step.kind == JoinStep::Kind::kScan) HintAtNeighbours(lookup, atom, lookups, problem);
      if (step.kind == JoinStep::Kind::kProbe) result = std::move(results[step.left]);
      if (!IsInPlace(result, lookup) && builder_.CopyFor(result, lookup.pattern) == nullptr)
        result = BeforeLeaving(std::move(result), optionals);
      result =
          LookUp(std::move(result), lookup, atom.estimate,
                 atom.entailed ? PatternsBefore(step, steps, lookups) : std::vector<SlotTriple>());
      builder_.Expect(result, step.rows / atom.selectivity);
    }
    results.push_back(ApplyReady(std::move(result), pending));
    builder_.Expect(results.back(), step.rows);
  }
  return std::move(results.back());
}

Relation Translator::LookUp(Relation input, Lookup lookup, const PatternEstimate& estimate,
                            std::span<const SlotTriple> held) {
  const SlotTriple pattern = lookup.pattern;
  const std::optional<Variable> graph = lookup.graphs.variable;
  // No order leads with the graph and then a constant, so each row would read every graph's
  // matches.
  const auto given = [&](const Slot& slot) {
    return slot.is_variable() && input.possible.Has(slot.variable);
  };
  const bool entailed = IsEntailed(pattern);
  if (graph && !entailed && input.possible.Has(*graph) && std::ranges::none_of(pattern, given) &&
      !std::ranges::all_of(pattern, &Slot::is_variable)) {
    return builder_.HashJoin(std::move(input), LookUp({}, std::move(lookup), estimate));
  }
  if (input.node) lookup = {pattern, std::move(lookup.graphs)};
  Relation result = entailed ? entailer_->Match(std::move(input), lookup, held)
                             : builder_.Match(std::move(input), std::move(lookup));
  builder_.Expect(result, estimate.rows);
  for (size_t i = 0; i < 3; ++i) {
    if (pattern[i].is_variable()) result.NarrowDomain(pattern[i].variable, estimate.distinct[i]);
  }
  if (graph) result.NarrowDomain(*graph, 1);
  return result;
}

// Also sets the lookups' ranges.
JoinProblem Translator::ProblemOf(std::span<Lookup> lookups, const Relation& input,
                                  const PendingFilters& pending) {
  JoinProblem problem = {.shard_count = static_cast<double>(context_.placement.shard_count())};
  absl::flat_hash_map<Variable, int> numbers;
  for (Lookup& lookup : lookups) {
    Atom& atom = problem.atoms.emplace_back();
    atom.entailed = IsEntailed(lookup.pattern);
    atom.estimate =
        atom.entailed ? entailer_->Estimate(lookup.pattern) : EstimateStored(lookup.pattern);
    if (atom.entailed) atom.surcharge = entailer_->SurchargeOf(lookup.pattern);
    atom.shard = static_cast<int>(context_.placement.ShardOf(lookup.pattern[0].constant));
    bool filtered = false;
    for (size_t i = 0; i < 3; ++i) {
      const Slot& slot = lookup.pattern[i];
      if (!slot.is_variable()) continue;
      const auto [number, added] = numbers.try_emplace(slot.variable, numbers.size());
      if (added) problem.unread.push_back(analysis_.IsUnread(slot.variable));
      atom.variables[i] = number->second;
      filtered =
          filtered || (added && std::ranges::any_of(pending, [&](const PendingFilter& filter) {
                         return !filter.applied && filter.variables.size() == 1 &&
                                filter.variables.Has(slot.variable);
                       }));
    }
    if (filtered) atom.selectivity = kSelectivity;
    ApplyRanges(lookup, atom, pending);
  }
  AddCorrelations(lookups, context_.statistics, problem);
  NoteCopies(lookups, problem);
  if (!input.node) return problem;
  problem.input = EstimateOf(input, numbers);
  for (const Variable variable : input.possible - input.certain) {
    const auto number = numbers.find(variable);
    if (number == numbers.end()) continue;
    problem.binders.resize(numbers.size());
    for (const Atom& atom : problem.atoms) {
      if (std::ranges::count(atom.variables, number->second) > 0)
        problem.binders[number->second] |= atom.bit;
    }
  }
  return problem;
}

// Lets a scan read only the values that the filters may pass.
void Translator::ApplyRanges(Lookup& lookup, Atom& atom, const PendingFilters& pending) {
  std::vector<Expression> on_object;
  const Slot& object = lookup.pattern[2];
  for (const PendingFilter& filter : pending) {
    if (filter.applied || filter.variables.size() != 1) continue;
    const Variable variable = *filter.variables.begin();
    if (!Mentions(lookup.pattern, variable)) continue;
    if (std::optional<std::vector<TermRange>> listed = ListedTerms(*filter.condition, variable)) {
      const size_t position =
          std::ranges::find(lookup.pattern, Slot{.variable = variable}) - lookup.pattern.begin();
      const double share =
          std::min(1.0, static_cast<double>(listed->size()) / atom.estimate.distinct[position]);
      atom.estimate.rows = std::max(1.0, atom.estimate.rows * share);
      atom.estimate.distinct[position] *= share;
      atom.selectivity = 1;
      lookup.ranged = variable;
      lookup.ranges = *std::move(listed);
      return;
    }
    if (object == Slot{.variable = variable}) on_object.push_back(*filter.condition);
  }
  const std::optional<std::vector<IdRange>> ranges = RangesSatisfying(on_object, object.variable);
  if (!ranges || ranges->empty()) return;
  lookup.ranged = object.variable;
  for (const IdRange& range : *ranges) lookup.ranges.emplace_back(range.first, range.last);
  atom.ranged = true;
}

// The only terms that pass, if the condition compares the variable with IRIs or by sameTerm.
std::optional<std::vector<TermRange>> Translator::ListedTerms(const Expression& condition,
                                                              Variable variable) {
  const Function function = condition.function;
  if (function != Function::kEqual && function != Function::kSameTerm && function != Function::kIn)
    return std::nullopt;
  const Expression wanted = VariableExpression(variable);
  if (function == Function::kIn && condition.arguments[0] != wanted) return std::nullopt;
  std::vector<TermRange> ranges;
  for (const Expression& argument : condition.arguments) {
    if (argument == wanted) continue;
    const bool by_identity =
        function == Function::kSameTerm || argument.constant.kind == TermKind::kIri;
    if (argument.function != Function::kConstant || !by_identity) return std::nullopt;
    const TermId id = IdOf(argument.constant.view());
    ranges.emplace_back(id, id);
  }
  if (ranges.empty() || ranges.size() + 1 != condition.arguments.size()) return std::nullopt;
  std::ranges::sort(ranges);
  ranges.erase(std::unique(ranges.begin(), ranges.end()), ranges.end());
  return ranges;
}

}  // namespace atl
