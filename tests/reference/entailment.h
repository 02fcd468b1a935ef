#pragma once

#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include "tests/reference/context.h"
#include "tests/reference/dataset.h"

namespace atl::reference {

// Applies each rule of docs/reasoning.md to every triple, until nothing new follows. It shares no
// code with the engine's reasoning, and expects axioms that are well-formed.
class Reasoner {
 public:
  // `axioms` has the triples of all the store's graphs.
  Reasoner(Graph axioms, Context& context);

  // The graph with all that it entails.
  Graph Close(Graph graph) const;

 private:
  using Pair = std::pair<TermId, TermId>;

  TermId Rdf(std::string_view name) const;
  TermId Rdfs(std::string_view name) const;
  TermId Owl(std::string_view name) const;
  std::vector<Pair> Axioms(TermId predicate) const;
  std::vector<TermId> Objects(TermId subject, TermId predicate) const;
  std::vector<TermId> Items(TermId list) const;

  // Each class, property, and filler or value.
  std::vector<Triple> Restrictions(std::string_view kind) const;

  void FindProperties();
  void FindClasses();
  void CompareClasses();
  void CompareRestrictions();
  bool Below(TermId lower, TermId upper) const { return subclasses_.contains({lower, upper}); }

  void ApplyPropertyRules(const Graph& known, Graph& found) const;
  void ApplyClassRules(const Graph& known, Graph& found) const;
  void AddHierarchies(Graph& graph) const;

  Graph axioms_;
  Context& context_;
  TermId type_;
  std::set<Pair> subproperties_;
  std::set<Pair> reversed_;  // Each triple of the first gives the second one turned round.
  std::set<Pair> subclasses_;
  std::set<TermId> classes_;
};

}  // namespace atl::reference
