#include "cli/input/input_file.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/sources.h"

namespace atl::cli {
namespace {

constexpr int kPipeBytes = 1 << 20;

class InterruptibleFile final : public ByteSource {
 public:
  InterruptibleFile(int descriptor, std::string_view name, const Cancellation& cancellation)
      : descriptor_(descriptor), file_(descriptor, name), cancellation_(cancellation) {}
  ~InterruptibleFile() override { close(descriptor_); }
  InterruptibleFile(const InterruptibleFile&) = delete;
  InterruptibleFile& operator=(const InterruptibleFile&) = delete;

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    RETURN_IF_ERROR(AwaitReady(descriptor_, POLLIN, cancellation_));
    return file_.Read(buffer, capacity);
  }

 private:
  int descriptor_;
  FileSource file_;
  const Cancellation& cancellation_;
};

}  // namespace

std::string InputName(const std::string& path) {
  return path == kStandardInput ? "standard input" : EscapeLine(path);
}

absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(const std::string& path,
                                                      const Cancellation& cancellation) {
  // Without O_NONBLOCK, opening a named pipe waits for its writer, past any cancellation.
  const int descriptor = path == kStandardInput
                             ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                             : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return absl::ErrnoToStatus(errno, InputName(path));
  // One of these suits a file and the other a pipe. Each is only a hint.
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
  fcntl(descriptor, F_SETPIPE_SZ, kPipeBytes);
  return std::make_unique<InterruptibleFile>(descriptor, InputName(path), cancellation);
}

absl::StatusOr<std::string> ReadText(const std::string& path, std::string_view encoding,
                                     size_t max_mebibytes, const Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const auto source, OpenInput(path, cancellation));
  std::string bytes;
  std::string buffer(64 << 10, 0);
  for (size_t size = 1; size > 0; bytes.append(buffer, 0, size)) {
    ASSIGN_OR_RETURN(size, source->Read(buffer.data(), buffer.size()));
    if (bytes.size() + size > max_mebibytes << 20) {
      return absl::InvalidArgumentError(
          Cat(InputName(path), ": is larger than the limit of ", max_mebibytes, " MiB"));
    }
  }
  absl::StatusOr<std::string> text = DecodeText(bytes, encoding);
  if (text.ok()) return text;
  return absl::Status(text.status().code(), Cat(InputName(path), ":", text.status().message()));
}

absl::StatusOr<std::string> ReadSettings(const std::string& path, size_t max_mebibytes,
                                         const Cancellation& cancellation) {
  absl::StatusOr<std::string> text = ReadText(path, {}, max_mebibytes, cancellation);
  if (text.ok()) return text;
  const std::string_view message = ToStd(text.status().message());
  return absl::Status(text.status().code(),
                      ToAbsl(message.substr(0, message.rfind(kEncodingAdvice))));
}

}  // namespace atl::cli
