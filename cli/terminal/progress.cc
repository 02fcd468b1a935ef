#include "cli/terminal/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

using Phase = LoadProgress::Phase;

constexpr absl::Duration kRedrawInterval = absl::Milliseconds(100);
constexpr absl::Duration kWaitingDelay = absl::Seconds(1);
constexpr size_t kMaxBarWidth = 30;
constexpr size_t kMinBarWidth = 5;
constexpr size_t kWidthBesideBar = 64;

std::optional<double> ShareDone(const ProgressState& state) {
  if (state.load.phase == Phase::kCommitting) return std::nullopt;
  if (state.load.phase != Phase::kReading) return state.load.fraction;
  const uint64_t done = state.total_statements ? state.load.statements : state.bytes;
  const uint64_t total = state.total_statements.value_or(state.total_bytes.value_or(0));
  if (total == 0) return std::nullopt;
  return static_cast<double>(done) / static_cast<double>(total);
}

std::string Bar(double share, size_t columns) {
  if (columns < kWidthBesideBar + kMinBarWidth) return {};
  const size_t width = std::min(kMaxBarWidth, columns - kWidthBesideBar);
  const auto filled = static_cast<size_t>(share * static_cast<double>(width));
  return Cat("[", std::string(filled, '#'), std::string(width - filled, '-'), "] ");
}

size_t TerminalColumns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

StatusLine::StatusLine(Text text, absl::Duration delay) {
  if (isatty(STDERR_FILENO) != 1) return;
  thread_ = std::thread([this, text = std::move(text), delay] {
    if (delay > absl::ZeroDuration() && done_.WaitForNotificationWithTimeout(delay)) return;
    do {
      std::fputs(Cat("\r", text(TerminalColumns()), "\x1b[K").c_str(), stderr);
    } while (!done_.WaitForNotificationWithTimeout(kRedrawInterval));
    std::fputs("\r\x1b[K", stderr);
  });
}

StatusLine::~StatusLine() {
  done_.Notify();
  if (thread_.joinable()) thread_.join();
}

StatusLine ShowWaiting(std::string activity) {
  return StatusLine(
      [activity = std::move(activity), start = absl::Now()](size_t columns) {
        return Cat(activity, "  ", DurationText(absl::Now() - start)).substr(0, columns - 1);
      },
      kWaitingDelay);
}

std::string ProgressLine(const ProgressState& state, size_t columns) {
  const std::array<std::string_view, 4> names = {state.activity, "Placing", "Indexing",
                                                 "Committing"};
  std::string line = absl::StrFormat("%-9s", ToAbsl(names[static_cast<size_t>(state.load.phase)]));
  const std::optional<double> known = ShareDone(state);
  const double share = known > 0.0 ? std::min(*known, 1.0) : 0;
  if (known)
    absl::StrAppendFormat(&line, "%s%3d%%", Bar(share, columns), static_cast<int>(share * 100));

  const auto statements = static_cast<double>(state.load.statements);
  const double seconds = absl::ToDoubleSeconds(state.in_phase);
  line += Cat("  ", Rounded(statements), " statements");
  if (state.load.phase == Phase::kReading && seconds > 0) {
    line += Cat("  ", Rounded(statements / seconds), "/s");
  }
  if (share > 0 && share < 1 && seconds > 0) {
    const absl::Duration left = absl::Ceil(state.in_phase * (1 / share - 1), absl::Seconds(1));
    const bool short_wait = left < absl::Minutes(1);
    line +=
        Cat("  ", short_wait ? Cat(absl::ToInt64Seconds(left), " s") : DurationText(left), " left");
  }
  return line.substr(0, std::max<size_t>(columns, 1) - 1);
}

ProgressBar::ProgressBar(const ProgressState& start)
    : state_(start), line_([this](size_t columns) { return ProgressLine(Now(), columns); }) {}

void ProgressBar::AddBytes(size_t count) {
  const std::lock_guard lock(mutex_);
  state_.bytes += count;
}

void ProgressBar::Report(const LoadProgress& progress) {
  const std::lock_guard lock(mutex_);
  if (progress.phase != state_.load.phase) phase_start_ = absl::Now();
  state_.load = progress;
}

ProgressState ProgressBar::Now() {
  const std::lock_guard lock(mutex_);
  ProgressState state = state_;
  state.in_phase = absl::Now() - phase_start_;
  return state;
}

}  // namespace atl::cli
