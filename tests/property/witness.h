#pragma once

#include <cstddef>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "tests/property/random.h"
#include "tests/property/scenario.h"

namespace atl::test {

// Variables, with their "?".
using Variables = std::set<std::string>;

// Blindly random patterns seldom match. So a query is written along statements of the data, and
// each variable remembers a term that it can take: its witness. All the parts of a query draw on
// one pool of variables, whatever their scopes.
class Witnesses {
 public:
  Witnesses(Random& random, std::span<const Fact> facts) : random_(random), facts_(facts) {}

  // The graphs whose statements PickFact draws on, "" for the default graph. Returns the former.
  std::set<std::string> Activate(std::set<std::string> graphs);

  // A statement that usually touches a witness, and sometimes two, which closes a cycle.
  const Fact& PickFact();

  // A constant or a variable that usually matches `term`. Adds a variable to `scope`.
  std::string NodeFor(const std::string& term, size_t constant_percent, Variables& scope);

  // `witness` is empty if none is known.
  std::string NewVariable(std::string witness = {});

  // Usually one of `scope`, else any variable of the query or one that nothing binds.
  std::string PickVariable(const Variables& scope);

  // As PickVariable, but it favours those whose witness is a literal.
  std::string PickLiteralVariable(const Variables& scope);

  // Empty if none is known.
  const std::string& WitnessOf(const std::string& variable) const;

  // Usually the variable's witness or a term of its kind. Never a blank node.
  std::string ConstantFor(const std::string& variable);

  // A term of the data or, at times, one that it lacks. Never a blank node.
  std::string AnyConstant();

  bool IsWitness(const std::string& term) const;

 private:
  Random& random_;
  std::span<const Fact> facts_;
  std::set<std::string> active_graphs_ = {""};
  std::vector<std::string> witnesses_;  // That of ?v0 comes first.
};

}  // namespace atl::test
