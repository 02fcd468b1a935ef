#include "cli/output/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>
#include <utility>

#include "absl/memory/memory.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxStemBytes = 200;  // A file's name has 255 at most.
constexpr mode_t kPermissions = 0777;

// A folder that cannot be opened or synced, as on some network file systems, is left as it is.
bool SyncFolder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return true;
  const bool synced = fsync(descriptor) == 0 || errno == EINVAL;
  close(descriptor);
  return synced;
}

bool NamesStream(const std::string& path, int stream) {
  struct stat named {};
  struct stat opened {};
  return stat(path.c_str(), &named) == 0 && fstat(stream, &opened) == 0 &&
         named.st_dev == opened.st_dev && named.st_ino == opened.st_ino;
}

}  // namespace

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Open(const std::string& path) {
  auto file = absl::WrapUnique(new OutputFile(EscapeLine(path)));
  struct stat older {};
  const bool exists = stat(path.c_str(), &older) == 0;
  if (!exists && errno != ENOENT) return file->Failure();
  // /dev/stderr may be a log file, which must not be replaced.
  const bool is_log = NamesStream(path, STDERR_FILENO);
  if (is_log || (exists && !S_ISREG(older.st_mode))) {
    file->descriptor_ = is_log ? fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0)
                               : open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (file->descriptor_ < 0) return file->Failure();
    if (isatty(file->descriptor_) == 1) file->filter_.emplace();
    return file;
  }
  // Renaming would get past a file's protection against writing.
  if (exists && faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) return file->Failure();
  if (!file->OpenPartial(path)) return file->Failure();
  // This fails only where files have no permissions.
  if (exists) fchmod(file->descriptor_, older.st_mode & kPermissions);
  return file;
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!partial_.empty()) unlink(partial_.c_str());
}

absl::Status OutputFile::Write(std::string_view bytes) { return Put(bytes, /*last=*/false); }

absl::Status OutputFile::Put(std::string_view bytes, bool last) {
  std::string escaped;
  if (filter_) {
    escaped = filter_->Add(bytes, last);
    bytes = escaped;
  }
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return Failure();
    if (written > 0) bytes.remove_prefix(static_cast<size_t>(written));
  }
  return absl::OkStatus();
}

absl::Status OutputFile::WriteLast(std::string_view bytes) {
  RETURN_IF_ERROR(Put(bytes, /*last=*/true));
  if (partial_.empty()) return absl::OkStatus();
  if (fsync(descriptor_) != 0 || std::rename(partial_.c_str(), place_.c_str()) != 0) {
    return Failure();
  }
  partial_.clear();
  return SyncFolder(place_.parent_path()) ? absl::OkStatus() : Failure();
}

bool OutputFile::OpenPartial(const std::string& path) {
  std::error_code error;
  place_ = fs::weakly_canonical(fs::path(".") / path, error);
  errno = error.value();
  if (error) return false;
  const std::string stem = place_.filename().native().substr(0, kMaxStemBytes);
  const fs::path partial = place_.parent_path() / Cat(stem, ".partial-", std::random_device()());
  descriptor_ = open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
  if (descriptor_ >= 0) partial_ = partial;
  return descriptor_ >= 0;
}

absl::Status OutputFile::Failure() const {
  const int cause = errno;
  return absl::ErrnoToStatus(cause, Cat("cannot write ", name_));
}

bool IsStandardOutput(const std::string& path) {
  return path == "-" || NamesStream(path, STDOUT_FILENO);
}

std::string OutputName(const std::string& path) {
  return path == "-" ? "standard output" : EscapeLine(path);
}

absl::StatusOr<std::unique_ptr<ByteSink>> OpenOutput(const std::string& path,
                                                     Interrupts& interrupts) {
  if (IsStandardOutput(path)) return std::make_unique<StandardOutput>(interrupts.cancellation());
  ASSIGN_OR_RETURN(std::unique_ptr<OutputFile> file, OutputFile::Open(path));
  interrupts.RemoveOnForcedExit(file->partial());
  return file;
}

}  // namespace atl::cli
