#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "common/exec/expression.h"
#include "common/rdf/term.h"

// The SPARQL algebra: https://www.w3.org/TR/sparql11-query/#sparqlAlgebra
namespace atl::sparql {

// A blank node in a pattern is a variable with no name. Only a template holds blank terms.
using Node = std::variant<Variable, Term>;

struct TriplePattern {
  Node subject;
  Node predicate;
  Node object;
};

struct Path {
  enum class Kind {
    kLink,
    kNegatedSet,
    kInverse,
    kSequence,
    kAlternative,
    kZeroOrOne,
    kZeroOrMore,
    kOneOrMore
  };

  Kind kind = Kind::kLink;
  std::vector<std::string> iris;  // One for kLink. For kNegatedSet, the forward links ruled out.
  std::vector<Path> children;
};

struct PathPattern {
  Node subject;
  Path path;
  Node object;
};

struct Binding {
  Variable variable;
  Expression expression;
};

struct Pattern {
  enum class Kind {
    kBgp,       // `triples` and `paths`, joined. With neither, the one empty solution.
    kValues,    // `variables` and `rows`.
    kJoin,      // Two or more children.
    kUnion,     // Two or more children.
    kLeftJoin,  // Two children, and `conditions`.
    kMinus,     // Two children.
    kFilter,    // One child, and `conditions`.
    kExtend,    // One child, and `bindings`, each of which sees those before it.
    kGraph,     // One child, and `name`.
    kService,   // One child, `name`, `silent` and `service_query`.
    kGroup,     // One child, `variables` as keys (none for the implicit group), and `aggregates`.
    kOrderBy,   // One child, and `order`.
    kProject,   // One child, and `variables`.
    kDistinct,  // One child.
    kReduced,   // One child.
    kSlice,     // One child, `offset` and `limit`.
  };

  Kind kind = Kind::kBgp;
  std::vector<Pattern> children;

  std::vector<TriplePattern> triples;
  std::vector<PathPattern> paths;  // The top of each is not a link, an inverse or a sequence.
  std::vector<Variable> variables;
  std::vector<std::vector<Term>> rows;  // An unbound term is UNDEF.
  std::vector<Expression> conditions;   // All must hold.
  std::vector<Binding> bindings;
  std::vector<Aggregate> aggregates;
  std::vector<SortKey> order;
  uint64_t offset = 0;
  std::optional<uint64_t> limit;
  Node name;
  bool silent = false;
  std::string service_query;  // A whole SELECT * query for the child, with its prologue.
};

struct Dataset {
  std::vector<std::string> default_graphs;
  std::vector<std::string> named_graphs;
  bool all_named = false;  // Every named graph of the store, in place of named_graphs.
};

struct Query {
  enum class Form { kSelect, kAsk, kConstruct, kDescribe };

  Form form = Form::kSelect;
  Pattern pattern;  // With its solution modifiers.
  std::vector<Pattern> exists_patterns;
  std::optional<Dataset> dataset;  // Set if there is a FROM or FROM NAMED.

  // By number, without "?". Empty for a blank node or a variable that the translation made. A
  // variable that a subquery does not project has a number of its own, so names can repeat. In
  // (MIN(?x) AS ?x), one number serves below the kGroup, which hides it, and again above.
  std::vector<std::string> variable_names;

  std::vector<std::pair<std::string, std::string>> prefixes;  // Names, without ":", and IRIs.

  std::vector<Variable> selected;                 // For kSelect, in order.
  std::vector<TriplePattern> construct_template;  // For kConstruct.
  std::vector<Node> described;                    // For kDescribe.
};

}  // namespace atl::sparql
