#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/graph_set.h"
#include "master/service/service.h"
#include "tests/answers/answer.h"
#include "tests/answers/upload.h"

namespace atl::reference {

// A start for blank node labels that no other call gives, and that no function's label has.
std::string NewBlankScope();

// A set of statements.
class Store {
 public:
  struct Order {
    bool operator()(const test::Statement& left, const test::Statement& right) const;
  };

  // Each document's blank nodes are new.
  absl::StatusOr<LoadSummary> Load(const test::Upload& upload);

  // Each returns how many statements made a change.
  size_t Add(const std::vector<test::Statement>& statements);
  size_t Remove(const std::vector<test::Statement>& statements);

  const std::set<test::Statement, Order>& statements() const { return statements_; }
  std::vector<test::Statement> StatementsOf(const GraphSet& graphs) const;

  // As Service::Dump gives them.
  test::Answer Dump(const GraphSet& graphs) const;

 private:
  std::set<test::Statement, Order> statements_;
};

}  // namespace atl::reference
