#include "master/planner/entailment/entailer.h"

namespace atl {
namespace {

using reasoning::Word;

// Beyond this many patterns on one variable, the rest are not searched for one that implies a type.
constexpr size_t kMostImpliers = 64;

bool IsPoint(const TermRange& range) { return range.first == range.second; }

// True if each subject of the property's entailed triples is the subject of a stored one.
bool KeepsSubjects(const reasoning::Ontology& ontology, TermId property) {
  return ontology.ExtendsProperty(property) &&
         std::ranges::all_of(ontology.subroles.Below({property}),
                             [&](reasoning::Role role) { return ontology.IsAsStored(role); });
}

}  // namespace

Entailer::Entailer(const reasoning::Ontology& ontology, reasoning::Vocabulary vocabulary,
                   const Statistics& statistics, PlanBuilder& builder)
    : ontology_(ontology),
      vocabulary_(std::move(vocabulary)),
      statistics_(statistics),
      builder_(builder),
      type_(vocabulary_.IdOf(Word::kType)),
      criteria_(ontology, type_) {}

bool Entailer::Extends(const SlotTriple& pattern) const {
  const auto& [subject, predicate, object] = pattern;
  if (KindOf(subject.constant) == TermKind::kLiteral) return false;
  if (predicate.is_variable()) return true;
  switch (vocabulary_.WordOf(predicate.constant)) {
    case Word::kType:
      return object.is_variable() ? !ontology_.classes.empty()
                                  : ontology_.ExtendsClass(object.constant);
    case Word::kSubClassOf:
    case Word::kEquivalentClass:
    case Word::kSubPropertyOf:
    case Word::kEquivalentProperty:
      return true;
    default:
      return ontology_.ExtendsProperty(predicate.constant);
  }
}

ExpandedPattern::Kind Entailer::KindOfPattern(const SlotTriple& pattern) const {
  using Kind = ExpandedPattern::Kind;
  if (pattern[1].is_variable()) return Kind::kAnyPredicate;
  if (pattern[1].constant == type_)
    return pattern[2].is_variable() ? Kind::kAnyClass : Kind::kClass;
  return ontology_.ExtendsProperty(pattern[1].constant) ? Kind::kProperty : Kind::kHierarchy;
}

void Entailer::NoteStep(TermId predicate) {
  const SlotTriple step = {NewSlot(), {predicate}, NewSlot()};
  if (!Extends(step)) return;
  const ExpandedPattern::Kind kind = KindOfPattern(step);
  expanded_.push_back(
      {kind == ExpandedPattern::Kind::kProperty ? ExpandedPattern::Kind::kPath : kind, step});
}

bool Entailer::Admits(const Slot& predicate, Word word) const {
  return predicate.is_variable() || vocabulary_.WordOf(predicate.constant) == word;
}

CriterionId Entailer::CriterionOf(TermId type) {
  const CriterionId id = criteria_.Of(type);
  Charge(0);
  return id;
}

bool Entailer::Charge(size_t alternatives) {
  if (!criteria_.Charge(alternatives) && !builder_.failed()) builder_.Fail(criteria_.status());
  return !builder_.failed();
}

VariableSet Entailer::DropImplied(std::vector<Lookup>& lookups) {
  absl::flat_hash_map<Variable, std::vector<SlotTriple>> edges;
  for (const Lookup& lookup : lookups) {
    const auto& [subject, predicate, object] = lookup.pattern;
    if (predicate.is_variable() || predicate.constant == type_) continue;
    for (const Slot& end : {subject, object}) {
      if (end.is_variable() && edges[end.variable].size() < kMostImpliers)
        edges[end.variable].push_back(lookup.pattern);
    }
  }
  VariableSet maybe_literal;
  std::erase_if(lookups, [&](const Lookup& lookup) {
    const Slot node = lookup.pattern[0];
    const Slot type = lookup.pattern[2];
    if (!node.is_variable() || lookup.pattern[1].constant != type_ ||
        !ontology_.ExtendsClass(type.constant))
      return false;
    const Criterion& criterion = criteria_.at(CriterionOf(type.constant));
    const auto implies = [&](const SlotTriple& edge) {
      const Trait any = {edge[1].constant};
      return (edge[0] == node && std::ranges::binary_search(criterion.outgoing, any)) ||
             (edge[2] == node && std::ranges::binary_search(criterion.incoming, any));
    };
    const std::vector<SlotTriple>& own = edges[node.variable];
    const auto implier = std::ranges::find_if(own, implies);
    if (implier == own.end()) return false;
    if ((*implier)[0] != node) maybe_literal.Add(node.variable);
    expanded_.push_back({ExpandedPattern::Kind::kClass, lookup.pattern, *implier});
    return true;
  });
  return maybe_literal;
}

Relation Entailer::WithoutLiterals(Relation input, Variable variable) {
  const double rows = input.rows;
  input = builder_.Filter(
      std::move(input),
      {Call(Function::kNot, {Call(Function::kIsLiteral, {VariableExpression(variable)})})});
  builder_.Expect(input, rows);
  return input;
}

Relation Entailer::Match(Relation input, const Lookup& lookup, std::span<const SlotTriple> held) {
  if (builder_.failed()) return input;
  expanded_.push_back({KindOfPattern(lookup.pattern), lookup.pattern});
  // A filter that lists a variable's values is as good as an input.
  if (!input.node && lookup.ranged && std::ranges::all_of(lookup.ranges, IsPoint)) {
    Rows listed;
    for (const TermRange& range : lookup.ranges) listed.push_back({range.first, type_, type_});
    input = Table({{{.variable = *lookup.ranged}, {type_}, {type_}}}, listed);
  }
  Seeds seeds = {lookup.graphs};
  for (const Slot& slot : lookup.pattern) {
    if (slot.is_variable() && input.certain.Has(slot.variable)) seeds.variables.Add(slot.variable);
  }
  const auto& [subject, predicate, object] = lookup.pattern;
  const std::optional<Variable> graph = lookup.graphs.variable;
  if (seeds.Binds(subject) && predicate.constant == type_ && !object.is_variable() &&
      (!graph || input.certain.Has(*graph))) {
    if (!criteria_.at(CriterionOf(object.constant)).is_local())
      input = WithoutLiterals(std::move(input), subject.variable);
    return Classify(std::move(input), subject, object, {&object.constant, 1}, lookup.graphs, held);
  }
  if (!seeds.variables.empty() && IsMatchedInPlace(input, lookup.pattern))
    return MatchInPlace(std::move(input), {lookup.pattern, lookup.graphs});
  if (!seeds.variables.empty()) {
    seeds.rows = builder_.Spool(std::move(input));
    input = builder_.Replay(*seeds.rows);
  }
  Relation matches = MatchAll(seeds, lookup.pattern);
  const PatternEstimate estimate = Estimate(lookup.pattern);
  double rows = estimate.rows * (seeds.rows ? input.rows : 1);
  for (size_t i = 0; i < 3; ++i) {
    if (seeds.Binds(lookup.pattern[i])) rows /= estimate.distinct[i];
  }
  builder_.Expect(matches, std::min(rows, estimate.rows));
  return builder_.HashJoin(std::move(input), std::move(matches));
}

// Each match once.
Relation Entailer::MatchAll(const Seeds& seeds, SlotTriple pattern) {
  const SlotTriple written = pattern;
  std::vector<Expression> equalities;
  for (size_t i = 1; i < 3; ++i) {
    if (!written[i].is_variable() || std::ranges::find(written, written[i]) == &written[i])
      continue;
    pattern[i] = NewSlot();
    equalities.push_back(Call(Function::kSameTerm, {VariableExpression(written[i].variable),
                                                    VariableExpression(pattern[i].variable)}));
  }
  const auto& [subject, predicate, object] = pattern;
  Branches branches;
  const Word word = vocabulary_.WordOf(predicate.constant);
  if (predicate.is_variable() || reasoning::StatesAxiom(word) ||
      (word == Word::kType && object.is_variable())) {
    branches.push_back(
        builder_.Match(Sow(seeds, {subject, predicate, object}), {pattern, seeds.graphs}));
  }
  if (Admits(predicate, Word::kType)) AddTypes(seeds, pattern, branches);
  AddProperties(seeds, pattern, branches);
  const auto wanted = [&](TermId id) {
    return pattern[1].is_variable() || pattern[1].constant == id;
  };
  AddSchema(pattern, wanted, seeds.graphs, branches);

  Relation matches = Unite(std::move(branches), {subject, predicate, object}, seeds.graphs);
  matches = builder_.Filter(std::move(matches), std::move(equalities));
  if (subject.is_variable() && !KeepsSubjects(ontology_, predicate.constant))
    matches = WithoutLiterals(std::move(matches), subject.variable);
  matches = Unite({std::move(matches)}, {written[0], written[1], written[2]}, seeds.graphs);
  builder_.Expect(matches, seeds.rows ? seeds.rows->stored.rows : Estimate(written).rows);
  return builder_.Distinct(std::move(matches), Reader::kSlaves);
}

}  // namespace atl
