#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "cli/shell/splitter.h"
#include "cli/terminal/result_printer.h"
#include "master/service/service.h"

namespace atl::cli {

// The PREFIX and BASE declarations so far, which hold for the queries after them.
class Prologue {
 public:
  explicit Prologue(std::string base) : base_(std::move(base)) {}

  void Remember(const std::vector<Declaration>& declarations);

  // The statement as a whole query. Its first line is ours, and declares the prefixes that it uses.
  QueryRequest Complete(const Statement& statement) const;

  // The failure of such a query, with the line number that the user would count.
  static absl::Status Renumber(const absl::Status& failure);

  const Prefixes& prefixes() const { return prefixes_; }

 private:
  std::string base_;
  Prefixes prefixes_;
};

}  // namespace atl::cli
