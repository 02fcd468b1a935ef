#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "master/sparql/algebra.h"
#include "master/sparql/grammar/scope.h"
#include "master/sparql/text/token_stream.h"

// The productions of https://www.w3.org/TR/sparql11-query/#grammar are functions of a Context. None
// returns a status: after a failure the tokens end, so each returns at once with a value that is
// safe to handle and means nothing.
namespace atl::sparql {

class Aggregates;

// A tree with the count of its levels, which the algebra does not keep.
template <typename Tree>
struct Measured {
  Tree tree;
  size_t depth = 1;
};

using ParsedExpression = Measured<Expression>;
using ParsedPath = Measured<Path>;
using ParsedPattern = Measured<Pattern>;

// What limits.h bounds in total.
enum class Resource : uint8_t {
  kOperations,
  kDataStatements,
  kTriplePatterns,
  kGroups,
  kOperands,
  kValues,
  kExpandedBytes
};

// What the limits of one query apply to.
enum class Unit : uint8_t { kQuery, kOperation, kData };

struct Prologue {
  std::string base;
  absl::flat_hash_map<std::string_view, std::string> prefixes;  // By name, without the colon.
};

// A labelled blank node, and the only basic graph pattern that may use it.
struct BlankLabel {
  Variable variable;
  uint32_t bgp;
};

class Context {
 public:
  // `text` must be valid UTF-8, and outlive the context.
  Context(std::string_view text, std::string_view base);

  // Starts an operation of an update, or the declarations before one, with limits of its own.
  void BeginUnit(Unit unit);

  // These fail the parse at a limit.
  void Spend(Resource resource, size_t amount = 1);
  void PlaceAbove(size_t& parent_depth, size_t child_depth);
  Variable NamedVariable(std::string_view name);
  Variable NewHiddenVariable();

  TokenStream tokens;
  Prologue prologue;
  Scope scope;
  std::vector<Pattern> exists_patterns;
  absl::flat_hash_map<std::string_view, BlankLabel> blank_labels;
  uint32_t bgp_count = 0;
  uint32_t first_bgp_of_unit = 0;
  Aggregates* aggregates = nullptr;  // Null where the grammar allows none.

 private:
  friend class Nesting;

  using Amounts = std::array<size_t, static_cast<size_t>(Resource::kExpandedBytes) + 1>;

  Variable CheckVariableLimit(Variable variable);
  void FailAtLimit(size_t most, std::string_view what);

  Unit unit_ = Unit::kQuery;
  Amounts spent_in_unit_{};
  Amounts spent_in_all_{};
  size_t nesting_ = 0;
};

// One level of brackets. Every cycle of productions holds one, which bounds the stack.
class Nesting {
 public:
  explicit Nesting(Context& context);
  ~Nesting() { --context_.nesting_; }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;

 private:
  Context& context_;
};

}  // namespace atl::sparql
