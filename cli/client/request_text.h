#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/options/command.h"
#include "master/service/service.h"

namespace atl::cli {

// The SPARQL that `query` or `update` is given: as an argument, in a file, or on standard input.
class RequestText {
 public:
  // `noun` is "query" or "update".
  explicit RequestText(std::string noun) : noun_(std::move(noun)) {}

  // Its own options, and after them `options`.
  std::vector<Option> BeforeOptions(std::vector<Option> options);
  absl::Status Check();

  bool reads_standard_input() const;

  // `files` gives the encoding and the base. Without a base, a file's own IRI is that.
  absl::StatusOr<QueryRequest> Read(const DocumentInfo& files, Interrupts& interrupts) const;

  // The request's failure, with the file's name if the fault lies in a file.
  absl::Status Locate(const absl::Status& failure) const;

 private:
  bool is_from_file() const { return !file_.empty() && !reads_standard_input(); }

  std::string noun_;
  std::string text_;
  std::string file_;
};

}  // namespace atl::cli
