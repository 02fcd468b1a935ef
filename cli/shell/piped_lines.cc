#include <algorithm>

#include "cli/input/input_file.h"
#include "cli/shell/line_source.h"
#include "common/base/status.h"
#include "common/rdf/read/encoding.h"

namespace atl::cli {
namespace {

constexpr size_t kReadBytes = 64 << 10;
constexpr size_t kBytesThatShowEncoding = 4;
constexpr size_t kMaxLineMebibytes = 256;

class PipedLines final : public LineSource {
 public:
  absl::StatusOr<std::optional<std::string>> Read(std::string_view /*prompt*/,
                                                  const Cancellation& cancellation) override {
    std::string line;
    while (true) {
      const size_t end = std::min(text_.find('\n', next_), text_.size());
      line.append(text_, next_, end - next_);
      next_ = std::min(end + 1, text_.size());
      if (end < text_.size()) break;
      if (ended_ && line.empty()) return std::nullopt;
      if (ended_) break;
      if (line.size() > kMaxLineMebibytes << 20) {
        return absl::InvalidArgumentError(Cat("a line is longer than ", kMaxLineMebibytes, " MiB"));
      }
      RETURN_IF_ERROR(Refill(cancellation));
    }
    if (line.starts_with(kByteOrderMark)) line.erase(0, kByteOrderMark.size());
    return line;
  }

 private:
  absl::Status Refill(const Cancellation& cancellation) {
    text_.clear();
    next_ = 0;
    ASSIGN_OR_RETURN(const auto source, OpenInput(std::string(kStandardInput), cancellation));
    std::string buffer(kReadBytes, 0);
    ASSIGN_OR_RETURN(const size_t size, source->Read(buffer.data(), buffer.size()));
    undecoded_.append(buffer, 0, size);
    ended_ = size == 0;
    return Decode();
  }

  absl::Status Decode() {
    if (!encoding_known_) {
      if (undecoded_.size() < kBytesThatShowEncoding && !ended_) return absl::OkStatus();
      encoding_known_ = true;
      if (const std::string encoding = ChooseEncoding(undecoded_, {}); !encoding.empty()) {
        ASSIGN_OR_RETURN(transcoder_, Transcoder::From(encoding));
      }
    }
    if (!transcoder_) {
      text_.swap(undecoded_);
      return absl::OkStatus();
    }
    std::string_view rest = undecoded_;
    RETURN_IF_ERROR(At("standard input", transcoder_->Convert(rest, ended_, text_)));
    undecoded_ = std::string(rest);
    return absl::OkStatus();
  }

  std::string undecoded_;
  bool encoding_known_ = false;
  std::optional<Transcoder> transcoder_;
  std::string text_;
  size_t next_ = 0;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<LineSource> MakePipedLines() { return std::make_unique<PipedLines>(); }

}  // namespace atl::cli
