#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "master/planner/cost/join_order.h"
#include "master/planner/physical/plan_builder.h"
#include "master/reasoning/criteria_builder.h"
#include "master/reasoning/vocabulary.h"

namespace atl {

// A triple pattern that reasoning has changed.
struct ExpandedPattern {
  enum class Kind { kClass, kAnyClass, kProperty, kPath, kHierarchy, kAnyPredicate };

  Kind kind = Kind::kClass;
  SlotTriple pattern;
  std::optional<SlotTriple> implied_by;  // If so, it was dropped.
};

// Plans the triple patterns that an ontology adds matches to. A pattern becomes a union of
// branches, each of which reads stored triples or a table of the ontology, and then a DISTINCT. A
// branch takes all the predicates or classes that it stands for at once, so the number of
// operators does not grow with the hierarchy.
class Entailer {
 public:
  Entailer(const reasoning::Ontology& ontology, reasoning::Vocabulary vocabulary,
           const Statistics& statistics, PlanBuilder& builder);

  // entailer.cc

  // False if the stored triples are all that match.
  bool Extends(const SlotTriple& pattern) const;

  // Drops each `?x a C` that the domain or range of another pattern's predicate implies. It gives
  // the variables that must then be checked for literals.
  VariableSet DropImplied(std::vector<Lookup>& lookups);

  // Joins the input with a pattern that it extends. The input has been joined with `held`.
  Relation Match(Relation input, const Lookup& lookup, std::span<const SlotTriple> held = {});
  Relation WithoutLiterals(Relation input, Variable variable);

  // Records that a path has such a step, if the ontology extends it.
  void NoteStep(TermId predicate);

  std::vector<ExpandedPattern> TakeExpanded() { return std::move(expanded_); }

  // estimates.cc
  PatternEstimate Estimate(const SlotTriple& pattern);
  Surcharge SurchargeOf(const SlotTriple& pattern);

  // walks.cc

  // A kClosure that also follows the triples that stand for no stored edge: types, fixed values and
  // the ontology's own closure.
  Relation Walk(Relation starts, PlanNode closure);

  // Adds branches that bind `node` to the ends of those triples, if the transitions follow any.
  void AddUnstoredStarts(std::span<const Transition> transitions, Variable node,
                         const GraphScope& graphs, std::vector<Relation>& branches);

  // The nodes that an entailed graph may have beside its stored ones.
  Relation UnstoredNodes(Variable node, const GraphScope& graphs);

 private:
  using Role = reasoning::Role;
  using Branches = std::vector<Relation>;
  using Rows = std::vector<std::array<TermId, 3>>;

  // A stored predicate or class, and one that it entails.
  using Mapping = std::vector<std::pair<TermId, TermId>>;

  // The values that a join's input has for some variables. A branch may ignore them.
  struct Seeds {
    GraphScope graphs;
    std::optional<Spooled> rows;
    VariableSet variables;

    bool Binds(const Slot& slot) const {
      return slot.is_variable() && variables.Has(slot.variable);
    }
    bool Anchors(const Slot& slot) const { return !slot.is_variable() || Binds(slot); }
  };

  // entailer.cc
  Relation MatchAll(const Seeds& seeds, SlotTriple pattern);
  ExpandedPattern::Kind KindOfPattern(const SlotTriple& pattern) const;
  bool Admits(const Slot& predicate, reasoning::Word word) const;
  CriterionId CriterionOf(TermId type);
  bool Charge(size_t alternatives);

  // sources.cc
  Slot NewSlot() { return {.variable = builder_.NewVariable()}; }
  Relation Sow(const Seeds& seeds, std::initializer_list<Slot> slots);
  Relation Select(const Seeds& seeds, SlotTriple stored, size_t position, Slot entailed,
                  Mapping mapping);
  Relation Table(const SlotTriple& slots, const Rows& rows);
  Relation InEachGraph(Relation table, const GraphScope& graphs);
  Relation Unite(Branches branches, std::initializer_list<Slot> slots, const GraphScope& graphs);
  Relation WithValue(Relation input, Slot slot, TermId value);

  // classes.cc
  void AddTypes(const Seeds& seeds, const SlotTriple& pattern, Branches& branches);
  Relation Members(const Seeds& seeds, Slot node, Slot type, std::span<const TermId> classes);
  Relation Classify(Relation input, Slot node, Slot type, std::span<const TermId> classes,
                    const GraphScope& graphs, std::span<const SlotTriple> held = {});
  void AddSchema(const SlotTriple& pattern, absl::FunctionRef<bool(TermId)> wanted,
                 const GraphScope& graphs, Branches& branches);
  void AddHierarchy(const SlotTriple& pattern, reasoning::Word word, Rows& rows);

  // properties.cc
  bool IsMatchedInPlace(const Relation& input, const SlotTriple& pattern) const;
  Relation MatchInPlace(Relation input, Lookup lookup);
  void AddProperties(const Seeds& seeds, const SlotTriple& pattern, Branches& branches);
  void AddFixedValues(const Seeds& seeds, const SlotTriple& pattern, const Mapping& mapping,
                      Branches& branches);

  // walks.cc
  Relation Chain(const Seeds& seeds, Slot from, Role role, Slot to);
  Relation ChainStarts(const Seeds& seeds, Slot from, const PlanNode& closure);
  Branches UnstoredTriples(std::span<const Transition> transitions, const SlotTriple& triple,
                           const GraphScope& graphs);

  // estimates.cc
  void CountClass(const SlotTriple& pattern, PatternEstimate& total);
  void CountProperty(const SlotTriple& pattern, PatternEstimate& total);

  const reasoning::Ontology& ontology_;
  reasoning::Vocabulary vocabulary_;
  const Statistics& statistics_;
  PlanBuilder& builder_;
  TermId type_;
  reasoning::CriteriaBuilder criteria_;
  absl::flat_hash_map<std::array<TermId, 3>, PatternEstimate> estimates_;  // By constants.
  std::vector<ExpandedPattern> expanded_;
};

}  // namespace atl
