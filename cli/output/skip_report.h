#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "cli/terminal/interrupts.h"
#include "common/rdf/read/document.h"
#include "common/rdf/write/result_writer.h"

namespace atl::cli {

// The file of statements that a load skipped. Each follows a comment with its place and cause, so
// that it can be mended where it stands:
//
//   # people.nt:14:9: the cause
//   the statement, as its document has it
//
// Without Finish, no file is left.
class SkipReport {
 public:
  // With an empty `path`, the first statement makes a file of an unused name in the current folder.
  SkipReport(std::string path, Interrupts& interrupts)
      : path_(std::move(path)), interrupts_(interrupts) {}
  ~SkipReport();
  SkipReport(const SkipReport&) = delete;
  SkipReport& operator=(const SkipReport&) = delete;

  // Opens a file that was named, so that a wrong name shows before the load.
  absl::Status Start();

  // Holds nothing back: a statement that cannot be recorded fails its load before the commit.
  absl::Status Add(const SkippedStatement& statement);

  absl::Status Finish();

  // How many were skipped, where they are, and the first one's problem.
  std::string Summary() const;

 private:
  absl::Status ReserveName();

  std::string path_;
  Interrupts& interrupts_;
  std::unique_ptr<ByteSink> out_;
  bool reserved_ = false;  // Whether an empty file holds the name.
  uint64_t count_ = 0;
  std::string first_problem_;
};

}  // namespace atl::cli
