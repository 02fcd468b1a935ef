#include "master/sparql/grammar/scope.h"

#include <algorithm>
#include <utility>

namespace atl::sparql {

Scope::Scope() {
  constexpr size_t kUsualVariables = 12;
  entries_.reserve(kUsualVariables);
  names_.reserve(kUsualVariables);
  log_.reserve(4 * kUsualVariables);
}

Variable Scope::Add(std::string_view name) {
  const auto variable = static_cast<Variable>(entries_.size());
  entries_.push_back({.name = name, .same_as = variable});
  return variable;
}

Variable Scope::Named(std::string_view name) {
  const auto [place, is_new] = names_.try_emplace(name);
  if (is_new) place->second = Add(name);
  return place->second;
}

void Scope::Bind(Variable variable) {
  log_.push_back({variable, entry(variable).bound_at});
  entry(variable).bound_at = mark();
}

std::vector<Variable> Scope::NamedSince(Mark start) const {
  std::vector<Variable> variables;
  for (const LogRecord& record : std::span(log_).subspan(static_cast<size_t>(start))) {
    const bool is_first = record.previously_bound_at <= start;
    if (is_first && !name(record.variable).empty()) variables.push_back(record.variable);
  }
  std::sort(variables.begin(), variables.end());
  return variables;
}

void Scope::Forget(Mark start) {
  for (; mark() > start; log_.pop_back()) {
    entry(log_.back().variable).bound_at = log_.back().previously_bound_at;
  }
}

void Scope::EnterSubquery() { outer_names_.push_back(std::exchange(names_, {})); }

void Scope::LeaveSubquery(std::span<const Variable> projected) {
  names_ = std::move(outer_names_.back());
  outer_names_.pop_back();
  for (Variable variable : projected) {
    const Variable outer = names_.try_emplace(name(variable), variable).first->second;
    entry(variable).same_as = outer;
    merged_ |= outer != variable;
    Bind(outer);
  }
}

Scope::Numbering Scope::Finish() const {
  Numbering numbering;
  numbering.names.reserve(entries_.size());
  for (size_t i = 0; i < entries_.size(); ++i) {
    const auto same_as = static_cast<size_t>(entries_[i].same_as);
    if (same_as != i) {
      numbering.numbers.push_back(numbering.numbers[same_as]);
      continue;
    }
    if (merged_) numbering.numbers.push_back(static_cast<Variable>(numbering.names.size()));
    numbering.names.emplace_back(entries_[i].name);
  }
  return numbering;
}

}  // namespace atl::sparql
