#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/exec/expression.h"

namespace atl::sparql {

// Numbers a query's variables, and knows which are in scope:
// https://www.w3.org/TR/sparql11-query/#variableScope
//
// Each place that binds a variable adds to one log, so the variables in scope of any part of the
// query are those logged since the mark at its start, and no group needs a set of its own.
class Scope {
 public:
  enum class Mark : uint32_t {};

  struct Numbering {
    std::vector<Variable> numbers;   // The final number of each variable. Empty if none changes.
    std::vector<std::string> names;  // By final number.
  };

  Scope();

  // The variable that `name` means in the innermost SELECT. `name` must outlive the scope.
  Variable Named(std::string_view name);
  Variable NewHidden() { return Add({}); }

  std::string_view name(Variable variable) const { return entry(variable).name; }
  size_t size() const { return entries_.size(); }

  Mark mark() const { return static_cast<Mark>(log_.size()); }
  void Bind(Variable variable);
  bool BoundSince(Mark start, Variable variable) const { return entry(variable).bound_at > start; }

  // In order of first appearance, without hidden variables.
  std::vector<Variable> NamedSince(Mark start) const;

  // Takes out of scope what only the text since `start` has bound.
  void Forget(Mark start);

  // Between these, names mean new variables. Leaving makes each projected variable one with its
  // namesake outside, and binds that. The two keep their own numbers until Finish, because what
  // SELECT * projects is not known until its pattern has been built.
  void EnterSubquery();
  void LeaveSubquery(std::span<const Variable> projected);

  Numbering Finish() const;

 private:
  using Names = absl::flat_hash_map<std::string_view, Variable>;

  struct Entry {
    std::string_view name;
    Variable same_as;  // Itself, or a variable with a lower number.
    Mark bound_at{};   // The mark just after its last place in the log.
  };

  struct LogRecord {
    Variable variable;
    Mark previously_bound_at;
  };

  Variable Add(std::string_view name);
  Entry& entry(Variable variable) { return entries_[static_cast<size_t>(variable)]; }
  const Entry& entry(Variable variable) const { return entries_[static_cast<size_t>(variable)]; }

  std::vector<Entry> entries_;
  std::vector<LogRecord> log_;
  Names names_;
  std::vector<Names> outer_names_;
  bool merged_ = false;
};

}  // namespace atl::sparql
