#include "cli/terminal/interrupts.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"

namespace atl::cli {
namespace {

constexpr int kGraceCheckMilliseconds = 500;

bool IsIgnored(int number) {
  struct sigaction action {};
  return sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

[[noreturn]] void ForceExit(const std::filesystem::path& leftover) {
  // Other threads may still be making files there.
  for (int attempts = leftover.empty() ? 0 : 10; attempts > 0; --attempts) {
    std::error_code error;
    std::filesystem::remove_all(leftover, error);
    if (!error) break;
  }
  std::_Exit(EXIT_FAILURE);
}

}  // namespace

Interrupts::Interrupts() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  if (!IsIgnored(SIGHUP)) sigaddset(&stop_signals, SIGHUP);  // nohup ignores it.
  signals_ = signalfd(-1, &stop_signals, SFD_NONBLOCK | SFD_CLOEXEC);
  wake_ = eventfd(0, EFD_CLOEXEC);
  if (signals_ < 0 || wake_ < 0) return;  // Signals then end the process at once.
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  thread_ = std::thread([this] { Listen(); });
}

Interrupts::~Interrupts() {
  if (thread_.joinable()) {
    eventfd_write(wake_, 1);
    thread_.join();
  }
  close(signals_);
  close(wake_);
}

absl::Status Interrupts::Check() {
  const std::lock_guard lock(mutex_);
  TakeSignals();
  return cancellation_->status();
}

void Interrupts::WaitForSignal() {
  absl::Notification signalled;
  cancellation_->SetListener([&](const absl::Status&) { signalled.Notify(); });
  signalled.WaitForNotification();
  cancellation_->SetListener(nullptr);
}

bool Interrupts::terminating() {
  const std::lock_guard lock(mutex_);
  return terminating_;
}

absl::Status Interrupts::Resume() {
  const std::lock_guard lock(mutex_);
  TakeSignals();
  if (terminating_) return absl::CancelledError("terminated");
  cancellation_ = std::make_unique<Cancellation>();
  signalled_at_ = absl::InfiniteFuture();
  return absl::OkStatus();
}

void Interrupts::SetGrace(absl::Duration grace) {
  const std::lock_guard lock(mutex_);
  grace_ = grace;
}

void Interrupts::RemoveOnForcedExit(const std::filesystem::path& path) {
  const std::lock_guard lock(mutex_);
  leftover_ = path;
}

void Interrupts::Listen() {
  std::array<pollfd, 2> wanted = {
      {{.fd = wake_, .events = POLLIN}, {.fd = signals_, .events = POLLIN}}};
  while (wanted[0].revents == 0) {
    poll(wanted.data(), wanted.size(), kGraceCheckMilliseconds);
    const std::lock_guard lock(mutex_);
    TakeSignals();
    if (absl::Now() > signalled_at_ + grace_) ForceExit(leftover_);
  }
}

void Interrupts::TakeSignals() {
  for (signalfd_siginfo info{}; read(signals_, &info, sizeof info) > 0;) {
    terminating_ = terminating_ || info.ssi_signo != SIGINT;
    signalled_at_ = std::min(signalled_at_, absl::Now());
    cancellation_->Cancel(absl::CancelledError(terminating_ ? "terminated" : "cancelled"));
  }
}

}  // namespace atl::cli
