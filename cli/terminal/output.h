#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "cli/terminal/text.h"
#include "common/base/threads/cancellation.h"
#include "common/rdf/write/result_writer.h"

namespace atl::cli {

// Waits until `descriptor` is ready for poll's `events`, or fails with the cancellation's reason.
absl::Status AwaitReady(int descriptor, int events, const Cancellation& cancellation);

// Standard output. A terminal gets control characters escaped; anything else gets the exact bytes.
class StandardOutput final : public ByteSink {
 public:
  // `cancellation` ends the wait for a full pipe.
  explicit StandardOutput(const Cancellation& cancellation);
  ~StandardOutput() override;
  StandardOutput(const StandardOutput&) = delete;
  StandardOutput& operator=(const StandardOutput&) = delete;

  absl::Status Write(std::string_view bytes) override;
  absl::Status WriteLast(std::string_view bytes) override;

  bool is_terminal() const { return is_terminal_; }

 private:
  absl::Status WriteExactly(std::string_view bytes);

  const Cancellation& cancellation_;
  int descriptor_;
  bool is_terminal_;
  ControlFilter filter_;
};

// Whether this is StandardOutput's failure when its reader, such as `head`, has had enough.
bool IsClosedPipe(const absl::Status& status);

// Writes `message` and a line end to standard error, with control characters escaped.
void Say(std::string_view message);
void SayError(const absl::Status& status);

}  // namespace atl::cli
