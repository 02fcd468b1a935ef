#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/client/target.h"
#include "cli/options/command.h"
#include "cli/terminal/result_printer.h"
#include "master/service/service.h"

namespace atl::cli {

// What `query` and `shell` have in common.
struct Querying {
  explicit Querying(Target::Use use) : target(use) {}

  // `options`, and after them the common ones.
  std::vector<Option> WithOptions(std::vector<Option> options);

  absl::Status Check();

  // Whether a query's plan or profile is written in place of its rows.
  bool describes() const { return explain || profile; }

  // Writes the result to standard output, and returns a line such as "3 rows in 12 ms".
  absl::StatusOr<std::string> Print(Service& store, QueryRequest request, const Prefixes& prefixes,
                                    Cancellation& cancellation) const;

  Target target;
  OutputFormat format;
  absl::Duration timeout = absl::InfiniteDuration();
  DocumentInfo files;  // The base and the encoding, for queries and for --from.
  bool explain = false;
  bool profile = false;
  bool reasoning = false;
  absl::Duration max_age = absl::InfiniteDuration();
  JoinTree join_tree = JoinTree::kCheapest;

 private:
  absl::Status CheckFormat() const;
  absl::StatusOr<std::string> Describe(Service& store, const QueryRequest& request,
                                       Cancellation& cancellation) const;
};

}  // namespace atl::cli
