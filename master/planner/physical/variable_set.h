#pragma once

#include <algorithm>
#include <initializer_list>
#include <iterator>
#include <vector>

#include "common/exec/plan/plan.h"

namespace atl {

class VariableSet {
 public:
  VariableSet() = default;
  VariableSet(std::initializer_list<Variable> variables) : VariableSet(std::vector(variables)) {}
  explicit VariableSet(std::vector<Variable> variables) : sorted_(std::move(variables)) {
    SortUnique(sorted_);
  }

  bool Has(Variable variable) const { return std::ranges::binary_search(sorted_, variable); }
  bool HasAll(const VariableSet& other) const {
    return std::ranges::all_of(other, [this](Variable variable) { return Has(variable); });
  }

  void Add(Variable variable) {
    const auto place = std::ranges::lower_bound(sorted_, variable);
    if (place == sorted_.end() || *place != variable) sorted_.insert(place, variable);
  }

  friend VariableSet operator|(const VariableSet& left, const VariableSet& right) {
    return Combine(left, right, std::ranges::set_union, left.size() + right.size());
  }
  friend VariableSet operator&(const VariableSet& left, const VariableSet& right) {
    return Combine(left, right, std::ranges::set_intersection, 0);
  }
  friend VariableSet operator-(const VariableSet& left, const VariableSet& right) {
    return Combine(left, right, std::ranges::set_difference, 0);
  }
  bool operator==(const VariableSet&) const = default;

  bool empty() const { return sorted_.empty(); }
  size_t size() const { return sorted_.size(); }
  std::vector<Variable>::const_iterator begin() const { return sorted_.begin(); }
  std::vector<Variable>::const_iterator end() const { return sorted_.end(); }
  const std::vector<Variable>& list() const { return sorted_; }

 private:
  template <typename Algorithm>
  static VariableSet Combine(const VariableSet& left, const VariableSet& right,
                             const Algorithm& algorithm, size_t room) {
    VariableSet result;
    result.sorted_.reserve(room);
    algorithm(left.sorted_, right.sorted_, std::back_inserter(result.sorted_));
    return result;
  }

  std::vector<Variable> sorted_;
};

}  // namespace atl
