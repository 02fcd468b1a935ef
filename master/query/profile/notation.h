#pragma once

#include <string>
#include <utility>
#include <vector>

#include "common/exec/plan/plan.h"
#include "common/rdf/term_source.h"
#include "master/sparql/algebra.h"

namespace atl {

// Spells the parts of a plan much as SPARQL would, with the query's own names and prefixes. Long
// lists and texts are cut.
class Notation {
 public:
  Notation(const sparql::Query& query, TermSource& terms);

  // One that the planner made, or whose name a subquery uses again, gets its number.
  std::string Of(Variable variable) const;
  std::string Of(const TermView& term) const;
  std::string Of(TermId id) const;
  std::string Of(const SlotTriple& pattern) const;
  std::string Of(const Expression& expression) const;
  std::string Of(const Aggregate& aggregate) const;
  std::string Of(const SortKey& key) const;

  template <typename Item>
  std::string List(const std::vector<Item>& items, std::string_view separator = ", ") const {
    std::string text;
    for (const Item& item : items) {
      if (&item != items.data()) text += separator;
      if (text.size() > kLongestText) return text + "…";
      text += Of(item);
    }
    return text;
  }

 private:
  static constexpr size_t kLongestText = 200;

  std::string Iri(std::string_view iri) const;
  std::string Operand(const Expression& expression) const;

  std::vector<std::string> names_;
  std::vector<std::pair<std::string, std::string>> prefixes_;  // Sorted.
  TermSource& terms_;
};

}  // namespace atl
