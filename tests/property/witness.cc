#include "tests/property/witness.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "common/base/status.h"

namespace atl::test {
namespace {

bool IsBlank(const std::string& term) { return term.starts_with("_:"); }
bool IsMoment(const std::string& term) {
  return term.find("xsd:date") != std::string::npos || term.find("#date") != std::string::npos;
}
bool IsNumber(const std::string& term) { return term.find_first_of("+-0123456789") == 0; }
bool IsLiteral(const std::string& term) { return IsNumber(term) || term.find_first_of("'\"") == 0; }

std::string VariableName(size_t number) { return Cat("?v", number); }

// Keeps those that satisfy `wanted`, unless there are none.
template <typename T, typename Predicate>
void Prefer(std::vector<T>& candidates, const Predicate& wanted) {
  if (std::ranges::any_of(candidates, wanted)) std::erase_if(candidates, std::not_fn(wanted));
}

}  // namespace

std::set<std::string> Witnesses::Activate(std::set<std::string> graphs) {
  return std::exchange(active_graphs_, std::move(graphs));
}

const Fact& Witnesses::PickFact() {
  std::vector<const Fact*> facts;
  for (const Fact& fact : facts_) facts.push_back(&fact);
  Prefer(facts, [&](const Fact* fact) { return active_graphs_.contains(fact->graph); });
  if (witnesses_.empty() || random_.Percent(6)) return *random_.OneOf(facts);

  Prefer(facts,
         [&](const Fact* fact) { return IsWitness(fact->subject) || IsWitness(fact->object); });
  if (random_.Percent(70)) {
    const std::string centre = random_.Percent(40) ? witnesses_[0] : random_.OneOf(witnesses_);
    const bool outgoing = random_.Percent(65);
    Prefer(facts,
           [&](const Fact* fact) { return (outgoing ? fact->subject : fact->object) == centre; });
  } else {
    Prefer(facts,
           [&](const Fact* fact) { return IsWitness(fact->subject) && IsWitness(fact->object); });
  }
  return *random_.OneOf(facts);
}

std::string Witnesses::NodeFor(const std::string& term, size_t constant_percent, Variables& scope) {
  if (random_.Below(250) == 0) return ":absent";
  if (!IsBlank(term) && random_.Percent(constant_percent)) return term;
  std::vector<std::string> fitting;
  for (size_t i = 0; i < witnesses_.size(); ++i) {
    if (witnesses_[i] == term) fitting.push_back(VariableName(i));
  }
  std::string variable;
  if (random_.Percent(3)) {
    variable = PickVariable({});
  } else {
    variable = !fitting.empty() && random_.Percent(90) ? random_.OneOf(fitting) : NewVariable(term);
  }
  scope.insert(variable);
  return variable;
}

std::string Witnesses::NewVariable(std::string witness) {
  witnesses_.push_back(std::move(witness));
  return VariableName(witnesses_.size() - 1);
}

std::string Witnesses::PickVariable(const Variables& scope) {
  if (!scope.empty() && random_.Percent(85)) return random_.OneOf(scope);
  if (witnesses_.empty() || random_.Percent(10)) return NewVariable();
  return VariableName(random_.Below(witnesses_.size()));
}

std::string Witnesses::PickLiteralVariable(const Variables& scope) {
  std::vector<std::string> variables(scope.begin(), scope.end());
  Prefer(variables, [&](const std::string& variable) { return IsLiteral(WitnessOf(variable)); });
  return PickVariable({variables.begin(), variables.end()});
}

const std::string& Witnesses::WitnessOf(const std::string& variable) const {
  return witnesses_[std::stoul(variable.substr(2))];
}

std::string Witnesses::ConstantFor(const std::string& variable) {
  const std::string& witness = WitnessOf(variable);
  if (!witness.empty() && !IsBlank(witness) && random_.Percent(55)) return witness;
  if (IsNumber(witness)) return RandomNumber(random_);
  return IsMoment(witness) ? RandomMoment(random_) : AnyConstant();
}

std::string Witnesses::AnyConstant() {
  if (random_.Percent(15)) return RandomLiteral(random_);
  const Fact fact = random_.OneOf(facts_);
  const std::string& term = random_.Percent(50) ? fact.subject : fact.object;
  return IsBlank(term) ? random_.OneOf({":absent", "'absent'", "99"}) : term;
}

bool Witnesses::IsWitness(const std::string& term) const {
  return std::ranges::find(witnesses_, term) != witnesses_.end();
}

}  // namespace atl::test
