#include "master/planner/spare/inventory.h"

#include <algorithm>

namespace atl {
namespace {

bool Serves(const CopyDesign& copy, const std::optional<std::vector<TermId>>& path,
            TermId predicate) {
  if (copy.is_hops()) return path && path->size() <= copy.path.size();
  return std::ranges::binary_search(copy.predicates, predicate) &&
         (copy.is_whole() || path == copy.path);
}

}  // namespace

size_t JoinDesign::width() const {
  size_t count = 0;
  for (const SlotTriple& pattern : patterns) {
    for (const Slot& slot : pattern) {
      if (slot.is_variable()) count = std::max(count, static_cast<size_t>(slot.variable) + 1);
    }
  }
  return count;
}

std::vector<TermId> PredicatesOf(const Design& design) {
  std::vector<TermId> predicates;
  if (const auto* copy = std::get_if<CopyDesign>(&design)) {
    predicates = copy->predicates;
    predicates.insert(predicates.end(), copy->path.begin(), copy->path.end());
  } else if (const auto* join = std::get_if<JoinDesign>(&design)) {
    for (const SlotTriple& pattern : join->patterns) predicates.push_back(pattern[1].constant);
  }
  return predicates;
}

void Inventory::Stock(std::vector<std::shared_ptr<const Structure>> all) {
  structures = std::move(all);
  copies = joins = counts = {};
  results.clear();
  for (const auto& structure : structures) {
    const Design& design = structure->design;
    if (std::holds_alternative<CopyDesign>(design)) copies.push_back(structure.get());
    if (std::holds_alternative<JoinDesign>(design)) joins.push_back(structure.get());
    if (std::holds_alternative<CountsDesign>(design)) counts.push_back(structure.get());
    if (const auto* result = std::get_if<ResultDesign>(&design))
      results[result->key] = structure.get();
  }
}

const Structure* SpareAccess::FindCopy(const std::optional<std::vector<TermId>>& path,
                                       TermId predicate) const {
  for (const Structure* structure : inventory->copies) {
    const auto& copy = std::get<CopyDesign>(structure->design);
    const auto unchanged = [&](TermId read) { return clock->Unchanged(read, structure->built); };
    if (Serves(copy, path, predicate) && unchanged(predicate) &&
        (copy.is_whole() || std::ranges::all_of(path.value(), unchanged)))
      return structure;
  }
  return nullptr;
}

const Structure* SpareAccess::FindCounts(const SlotTriple& pattern) const {
  for (const Structure* structure : inventory->counts) {
    const auto [predicate, position] = std::get<CountsDesign>(structure->design);
    if (pattern[1].constant == predicate && !pattern[position].is_variable() &&
        pattern[2 - position].is_variable())
      return structure;
  }
  return nullptr;
}

const Structure* SpareAccess::FindResult(const std::string& key) const {
  const auto found = inventory->results.find(key);
  if (found == inventory->results.end() || found->second->labels != labels) return nullptr;
  const Structure& structure = *found->second;
  const auto unchanged = [&](TermId read) { return clock->Unchanged(read, structure.built); };
  return std::ranges::all_of(structure.predicates, unchanged) ? &structure : nullptr;
}

}  // namespace atl
