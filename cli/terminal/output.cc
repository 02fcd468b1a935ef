#include "cli/terminal/output.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <string>

#include "common/base/status.h"

namespace atl::cli {
namespace {

constexpr int kPollMilliseconds = 50;

absl::Status ClosedPipe() { return absl::CancelledError("standard output was closed"); }

// A pipe is opened anew, so that it can be non-blocking here and stay as it is for other writers.
int OpenStandardOutput() {
  struct stat file {};
  if (fstat(STDOUT_FILENO, &file) != 0 || !S_ISFIFO(file.st_mode)) return STDOUT_FILENO;
  const int descriptor = open("/proc/self/fd/1", O_WRONLY | O_NONBLOCK | O_CLOEXEC);
  return descriptor < 0 ? STDOUT_FILENO : descriptor;
}

}  // namespace

absl::Status AwaitReady(int descriptor, int events, const Cancellation& cancellation) {
  pollfd wanted{.fd = descriptor, .events = static_cast<int16_t>(events)};
  while (!cancellation.cancelled()) {
    const int ready = poll(&wanted, 1, kPollMilliseconds);
    if (ready > 0) break;
    if (ready < 0 && errno != EINTR) return absl::ErrnoToStatus(errno, "poll");
  }
  return cancellation.status();
}

StandardOutput::StandardOutput(const Cancellation& cancellation)
    : cancellation_(cancellation),
      descriptor_(OpenStandardOutput()),
      is_terminal_(isatty(STDOUT_FILENO) == 1) {}

StandardOutput::~StandardOutput() {
  if (descriptor_ != STDOUT_FILENO) close(descriptor_);
}

absl::Status StandardOutput::Write(std::string_view bytes) {
  return is_terminal_ ? WriteExactly(filter_.Add(bytes, /*last=*/false)) : WriteExactly(bytes);
}

absl::Status StandardOutput::WriteLast(std::string_view bytes) {
  return is_terminal_ ? WriteExactly(filter_.Add(bytes, /*last=*/true)) : WriteExactly(bytes);
}

absl::Status StandardOutput::WriteExactly(std::string_view bytes) {
  // A terminal may be slow, and blocks until it has shown all that it was given.
  const size_t most = is_terminal_ ? 16 << 10 : bytes.size();
  while (!bytes.empty()) {
    RETURN_IF_ERROR(cancellation_.status());
    const ssize_t written = write(descriptor_, bytes.data(), std::min(most, bytes.size()));
    if (written >= 0) {
      bytes.remove_prefix(static_cast<size_t>(written));
    } else if (errno == EAGAIN) {
      RETURN_IF_ERROR(AwaitReady(descriptor_, POLLOUT, cancellation_));
    } else if (errno != EINTR) {
      return errno == EPIPE ? ClosedPipe() : absl::ErrnoToStatus(errno, "standard output");
    }
  }
  return absl::OkStatus();
}

bool IsClosedPipe(const absl::Status& status) { return status == ClosedPipe(); }

void Say(std::string_view message) {
  const std::string line = EscapeControls(message) + "\n";
  std::fputs(line.c_str(), stderr);
}

void SayError(const absl::Status& status) { Say(Cat("atoll: ", status.message())); }

}  // namespace atl::cli
