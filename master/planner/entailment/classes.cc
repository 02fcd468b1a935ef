// rdf:type, and the patterns that ask about the hierarchies themselves.

#include <map>

#include "master/planner/entailment/entailer.h"

namespace atl {

using reasoning::Word;

void Entailer::AddTypes(const Seeds& seeds, const SlotTriple& pattern, Branches& branches) {
  const auto& [subject, predicate, object] = pattern;
  std::vector<TermId> classes =
      object.is_variable() ? ontology_.classes : std::vector{object.constant};
  std::erase_if(classes, [this](TermId type) { return !ontology_.ExtendsClass(type); });
  if (classes.empty()) return;
  branches.push_back(WithValue(Members(seeds, subject, object, classes), predicate, type_));
}

// Each member of each class, perhaps more than once. It lists the nodes that have a class's marks,
// and tests them where those are not proof enough.
Relation Entailer::Members(const Seeds& seeds, Slot node, Slot type,
                           std::span<const TermId> classes) {
  // By direction and predicate. Those with no predicate have any value, and map predicates.
  std::map<Role, Mapping> mappings;
  Rows named;
  std::vector<TermId> doubtful;
  for (const TermId sought : classes) {
    const CriterionId id = CriterionOf(sought);
    const bool tested = !criteria_.at(id).has_only_marks();
    if (tested) doubtful.push_back(sought);
    // One given node is sooner tested than looked for.
    const Criterion marks = tested && !node.is_variable() && !seeds.graphs.variable
                                ? Criterion{.members = {node.constant}}
                                : criteria_.MarksOf(id);
    if (!Charge(0)) return {};
    for (const TermId member : marks.members) named.push_back({member, sought, type_});
    for (const bool inverse : {false, true}) {
      for (const auto& [predicate, other] : inverse ? marks.incoming : marks.outgoing) {
        const bool any = other == kUnbound;
        mappings[{any ? kUnbound : predicate, inverse}].emplace_back(any ? predicate : other,
                                                                     sought);
      }
    }
  }
  Branches branches;
  for (auto& [role, mapping] : mappings) {
    SlotTriple stored = {node, {role.property}, NewSlot()};
    if (role.inverse) std::swap(stored[0], stored[2]);
    const size_t position = role.property == kUnbound ? 1 : role.inverse ? 0 : 2;
    branches.push_back(Select(seeds, stored, position, type, std::move(mapping)));
  }
  if (!named.empty())
    branches.push_back(InEachGraph(Table({node, type, {type_}}, named), seeds.graphs));
  Relation members = Unite(std::move(branches), {node, type}, seeds.graphs);
  if (doubtful.empty()) return members;
  return Classify(builder_.Thin(std::move(members)), node, type, doubtful, seeds.graphs);
}

Relation Entailer::Classify(Relation input, Slot node, Slot type, std::span<const TermId> classes,
                            const GraphScope& graphs, std::span<const SlotTriple> held) {
  if (!node.is_variable()) {
    const TermId constant = std::exchange(node, NewSlot()).constant;
    input = WithValue(std::move(input), node, constant);
  }
  PlanNode test = {.op = Operator::kClassify,
                   .keys = {node.variable},
                   .patterns = {{node, {type_}, type}},
                   .graphs = graphs};
  std::vector<TermId> mentioned;
  std::vector<SlotTriple> typings;
  for (const SlotTriple& pattern : held) {
    if (!pattern[0].is_variable() || pattern[1].constant != type_ || pattern[2].is_variable())
      continue;
    typings.push_back(pattern);
    mentioned.push_back(pattern[2].constant);
  }
  test.criteria = criteria_.Extract(classes, mentioned);
  for (const SlotTriple& typing : typings) {
    if (typing[0] != node && std::ranges::binary_search(test.criteria.classes, typing[2].constant,
                                                        {}, &std::pair<TermId, CriterionId>::first))
      test.patterns.push_back(typing);
  }
  if (!Charge(0)) return input;
  return builder_.Classify(std::move(input), std::move(test));
}

void Entailer::AddSchema(const SlotTriple& pattern, absl::FunctionRef<bool(TermId)> wanted,
                         const GraphScope& graphs, Branches& branches) {
  Rows rows;
  for (const Word word : {Word::kSubClassOf, Word::kEquivalentClass, Word::kSubPropertyOf,
                          Word::kEquivalentProperty}) {
    if (wanted(vocabulary_.IdOf(word))) AddHierarchy(pattern, word, rows);
  }
  if (!rows.empty()) branches.push_back(InEachGraph(Table(pattern, rows), graphs));
}

// Adds at least the entailed triples of one predicate that have the pattern's constants.
void Entailer::AddHierarchy(const SlotTriple& pattern, Word word, Rows& rows) {
  const bool of_classes = word == Word::kSubClassOf || word == Word::kEquivalentClass;
  const bool mutual = word == Word::kEquivalentClass || word == Word::kEquivalentProperty;
  const auto reach = [&](TermId from, bool up) {
    if (of_classes) return up ? ontology_.subclasses.Above(from) : ontology_.subclasses.Below(from);
    std::vector<TermId> reached;
    for (const Role role :
         up ? ontology_.subroles.Above({from}) : ontology_.subroles.Below({from})) {
      if (!role.inverse) reached.push_back(role.property);
    }
    return reached;
  };
  const bool up = pattern[2].is_variable() || !pattern[0].is_variable();
  const Slot& anchor = pattern[up ? 0 : 2];
  std::span<const TermId> starts = of_classes ? ontology_.classes : ontology_.properties;
  if (!anchor.is_variable()) starts = std::ranges::equal_range(starts, anchor.constant);
  const TermId predicate = vocabulary_.IdOf(word);
  for (const TermId start : starts) {
    const std::vector<TermId> ends = reach(start, up);
    const std::vector<TermId> opposite =
        mutual && ends.size() > 1 ? reach(start, !up) : std::vector<TermId>();
    if (!Charge(ends.size())) return;
    for (const TermId end : ends) {
      if (mutual && (end == start || !std::ranges::binary_search(opposite, end))) continue;
      rows.push_back({up ? start : end, predicate, up ? end : start});
    }
  }
}

}  // namespace atl
