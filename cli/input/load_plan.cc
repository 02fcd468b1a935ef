#include "cli/input/load_plan.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "cli/input/input_file.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"
#include "common/rdf/read/selection.h"
#include "common/rdf/read/sources.h"

namespace atl::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kNamesShown = 5;

// It opens nothing, since that would disturb the writer of a named pipe.
absl::Status AddFile(const std::string& path, LoadPlan& plan) {
  struct stat file {};
  const bool readable = path == kStandardInput
                            ? fstat(STDIN_FILENO, &file) == 0
                            : stat(path.c_str(), &file) == 0 &&
                                  faccessat(AT_FDCWD, path.c_str(), R_OK, AT_EACCESS) == 0;
  if (!readable) return absl::ErrnoToStatus(errno, InputName(path));
  plan.files.push_back(path);
  if (!S_ISREG(file.st_mode)) plan.total_bytes.reset();
  if (plan.total_bytes) *plan.total_bytes += static_cast<uint64_t>(file.st_size);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<fs::path>> SortedEntries(const fs::path& directory) {
  std::vector<fs::path> entries;
  std::error_code error;
  for (fs::directory_iterator next(directory, error), end; !error && next != end;
       next.increment(error)) {
    entries.push_back(next->path());
  }
  if (error) return absl::ErrnoToStatus(error.value(), InputName(directory));
  std::sort(entries.begin(), entries.end());
  return entries;
}

// A file whose start cannot be read is wanted, so that the load says why.
bool IsWantedFile(const fs::path& path) {
  const FileChoice selection = SelectByName(path.filename().native());
  if (selection != FileChoice::kIfRdf) return selection == FileChoice::kRead;
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return false;
  const absl::StatusOr<std::unique_ptr<FileSource>> file = FileSource::Open(path);
  return !file.ok() || StartsLikeRdf({.name = path}, **file).value_or(true);
}

absl::Status AddDirectory(const fs::path& directory, LoadPlan& plan) {
  ASSIGN_OR_RETURN(const std::vector<fs::path> entries, SortedEntries(directory));
  for (const fs::path& entry : entries) {
    std::error_code ignored;
    const std::string name = entry.filename();
    const bool is_directory = fs::is_directory(entry, ignored);
    const bool wanted =
        is_directory ? !fs::is_symlink(entry, ignored) && !IsHiddenName(name) : IsWantedFile(entry);
    if (!wanted) {
      plan.passed_over.push_back(entry);
    } else {
      RETURN_IF_ERROR(is_directory ? AddDirectory(entry, plan) : AddFile(entry, plan));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<LoadPlan> PlanLoad(const std::vector<std::string>& arguments) {
  LoadPlan plan;
  for (const std::string& argument : arguments) {
    if (std::error_code ignored;
        argument == kStandardInput || !fs::is_directory(argument, ignored)) {
      RETURN_IF_ERROR(AddFile(argument, plan));
      continue;
    }
    const size_t files_before = plan.files.size();
    RETURN_IF_ERROR(AddDirectory(argument, plan));
    if (plan.files.size() == files_before) {
      return absl::NotFoundError(Cat(InputName(argument),
                                     ": holds no file with the extension of an RDF format, such as "
                                     ".ttl or .nt.gz; name other files one by one"));
    }
  }
  return plan;
}

std::string PassedOverMessage(const std::vector<std::string>& names, uint64_t count) {
  const size_t shown = std::min(names.size(), kNamesShown);
  std::string message = "Passed over (hidden, a link, or not named like RDF): ";
  for (size_t i = 0; i < shown; ++i) message += Cat(i == 0 ? "" : ", ", InputName(names[i]));
  return count == shown ? message : Cat(message, " and ", WithCommas(count - shown), " more");
}

absl::StatusOr<LoadPlan> PlanAndReport(const std::vector<std::string>& arguments) {
  ASSIGN_OR_RETURN(LoadPlan plan, PlanLoad(arguments));
  if (!plan.passed_over.empty()) Say(PassedOverMessage(plan.passed_over, plan.passed_over.size()));
  return plan;
}

}  // namespace atl::cli
