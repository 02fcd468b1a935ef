#include "cli/terminal/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "absl/strings/str_format.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

using Phase = LoadProgress::Phase;

constexpr absl::Duration kRedrawInterval = absl::Milliseconds(100);
constexpr size_t kMaxBarWidth = 30;
constexpr size_t kMinBarWidth = 5;
constexpr size_t kWidthBesideBar = 64;

std::optional<double> ShareDone(const ProgressState& state) {
  if (state.load.phase == Phase::kCommitting) return std::nullopt;
  if (state.load.phase != Phase::kReading) return state.load.fraction;
  if (state.total_bytes.value_or(0) == 0) return std::nullopt;
  return static_cast<double>(state.bytes) / static_cast<double>(*state.total_bytes);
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

std::string ProgressLine(const ProgressState& state, size_t columns) {
  constexpr std::array kNames = {"Reading", "Placing", "Indexing", "Committing"};
  std::string line = absl::StrFormat("%-9s", kNames[static_cast<size_t>(state.load.phase)]);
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

ProgressBar::ProgressBar(std::optional<uint64_t> total_bytes) : state_{.total_bytes = total_bytes} {
  if (isatty(STDERR_FILENO) != 1) return;
  thread_ = std::thread([this] {
    do {
      Draw();
    } while (!done_.WaitForNotificationWithTimeout(kRedrawInterval));
    std::fputs("\r\x1b[K", stderr);
  });
}

ProgressBar::~ProgressBar() {
  done_.Notify();
  if (thread_.joinable()) thread_.join();
}

void ProgressBar::AddBytes(size_t count) {
  const std::lock_guard lock(mutex_);
  state_.bytes += count;
}

void ProgressBar::Report(const LoadProgress& progress) {
  const std::lock_guard lock(mutex_);
  if (progress.phase != state_.load.phase) phase_start_ = absl::Now();
  state_.load = progress;
}

void ProgressBar::Draw() {
  std::unique_lock lock(mutex_);
  ProgressState state = state_;
  state.in_phase = absl::Now() - phase_start_;
  lock.unlock();
  std::fputs(Cat("\r", ProgressLine(state, TerminalColumns()), "\x1b[K").c_str(), stderr);
}

}  // namespace atl::cli
