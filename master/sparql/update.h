#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "common/base/memory/arena.h"
#include "common/rdf/graph_set.h"
#include "common/rdf/quad.h"
#include "master/sparql/algebra.h"

// The operations of SPARQL 1.1 Update: https://www.w3.org/TR/sparql11-update/#formalModel
namespace atl::sparql {

// The text of these two is in Update::text. A blank node's label names one node in a request, and
// only InsertData holds any. No subject is a literal: the parser refuses such data.
struct InsertData {
  std::vector<QuadView> quads;
};
struct DeleteData {
  std::vector<QuadView> quads;
};

// Only an INSERT template holds blank terms, whose labels mean nothing outside it. A subject may be
// a literal, and a variable may be one that the WHERE does not select: these give no statement.
struct QuadPattern {
  TriplePattern triple;
  std::optional<Node> graph;  // None for the default graph. WITH is written in.
};

// DELETE and INSERT with a WHERE, and DELETE WHERE.
struct Modify {
  std::vector<QuadPattern> deleted;
  std::vector<QuadPattern> inserted;

  // A SELECT of the templates' variables that are in scope. USING or WITH makes its dataset.
  Query where;
};

struct Load {
  std::string source;
  std::string graph;  // Empty for the default graph.
  bool silent = false;
};

// CLEAR and DROP, which are the same where a graph exists only while it has triples.
struct Clear {
  GraphSet graphs;
};

struct Create {
  std::string graph;
  bool silent = false;
};

struct Transfer {
  enum class Kind { kAdd, kCopy, kMove };

  Kind kind = Kind::kAdd;
  std::string from;  // Empty for the default graph.
  std::string to;    // Likewise.
  bool silent = false;
};

using Operation = std::variant<InsertData, DeleteData, Modify, Load, Clear, Create, Transfer>;

struct Update {
  std::vector<Operation> operations;
  TextArena text;
};

// Fails as ParseQuery does, and needs as much stack.
absl::StatusOr<Update> ParseUpdate(std::string_view text, std::string_view base = {});

}  // namespace atl::sparql
