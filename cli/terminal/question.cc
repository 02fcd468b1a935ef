#include "cli/terminal/question.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <string>

#include "absl/strings/ascii.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

// Standard error may go to a file, where nobody would see the question.
void Show(const std::string& text) {
  for (const int stream : {STDERR_FILENO, STDIN_FILENO}) {
    if (isatty(stream) == 1 && write(stream, text.data(), text.size()) >= 0) return;
  }
  Say(text);
}

// Nothing typed, as at Ctrl-D, is an empty line.
absl::StatusOr<std::string> ReadAnswer(const Cancellation& cancellation) {
  std::string line;
  while (!line.ends_with('\n') && !line.ends_with('\r')) {
    RETURN_IF_ERROR(AwaitReady(STDIN_FILENO, POLLIN, cancellation));
    char byte = 0;
    const ssize_t size = read(STDIN_FILENO, &byte, 1);
    if (size < 0) return absl::ErrnoToStatus(errno, "standard input");
    if (size == 0) return "";
    line.push_back(byte);
  }
  return line;
}

}  // namespace

absl::StatusOr<bool> Confirm(std::string_view question, const Cancellation& cancellation) {
  Show(Cat(EscapeControls(question), " [y/N] "));
  const absl::StatusOr<std::string> line = ReadAnswer(cancellation);
  if (line.value_or("").empty()) Show("\n");
  RETURN_IF_ERROR(line.status());
  const std::string answer = absl::AsciiStrToLower(absl::StripAsciiWhitespace(*line));
  return answer == "y" || answer == "yes";
}

}  // namespace atl::cli
