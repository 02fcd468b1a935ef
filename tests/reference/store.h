#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "tests/answers/upload.h"

namespace atl::reference {

// A set of statements.
class Store {
 public:
  // Each document's blank nodes are new.
  absl::Status Load(const test::Upload& upload);

  const std::vector<test::Statement>& statements() const { return statements_; }

 private:
  std::vector<test::Statement> statements_;
  std::set<std::string> lines_;  // One for each statement.
};

}  // namespace atl::reference
