#include "cli/output/skip_report.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "cli/output/output_file.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {

SkipReport::~SkipReport() {
  if (reserved_) unlink(path_.c_str());
}

absl::Status SkipReport::Start() {
  if (path_.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(out_, OpenOutput(path_, interrupts_));
  return absl::OkStatus();
}

absl::Status SkipReport::Add(const SkippedStatement& statement) {
  if (out_ == nullptr) {
    RETURN_IF_ERROR(ReserveName());
    RETURN_IF_ERROR(Start());
  }
  const std::string problem = EscapeLine(statement.problem);
  if (count_++ == 0) first_problem_ = problem;
  return out_->Write(
      Cat("# ", problem, "\n", statement.text, statement.text.ends_with('\n') ? "" : "\n"));
}

absl::Status SkipReport::Finish() {
  if (out_ != nullptr) RETURN_IF_ERROR(out_->WriteLast({}));
  reserved_ = false;
  return absl::OkStatus();
}

std::string SkipReport::Summary() const {
  std::string skipped = Cat("Skipped ", Plural(count_, "invalid statement"));
  if (count_ == 0) return skipped;
  return Cat(skipped, ", written to ", OutputName(path_), "\nThe first: ", first_problem_);
}

// An earlier load's report may be the only record of what it left out, so it is never replaced.
absl::Status SkipReport::ReserveName() {
  for (int number = 1;; ++number) {
    const std::string name = Cat("atoll-skipped", number == 1 ? "" : Cat("-", number), ".txt");
    const int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
    if (descriptor >= 0) {
      close(descriptor);
      path_ = name;
      reserved_ = true;
      return absl::OkStatus();
    }
    if (const int cause = errno; cause != EEXIST) {
      return absl::ErrnoToStatus(
          cause, Cat("cannot write ", name, " here; name another place with --skipped FILE"));
    }
  }
}

}  // namespace atl::cli
