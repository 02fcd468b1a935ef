#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "common/net/transport.h"

namespace atl::test {

// What goes wrong with the frames that reach one slave. A kind of zero stands for none.
struct Sabotage {
  std::atomic<FrameKind> breaks_at = FrameKind{};  // The link closes instead, once.
  std::atomic<FrameKind> ignores = FrameKind{};    // As if the slave hung, once.
  std::atomic<bool> isolated = false;  // No link to or from another slave can be opened.
};

// A slave's transport, which suffers that.
class Saboteur final : public atl::Transport, private LinkHandler {
 public:
  Saboteur(std::unique_ptr<atl::Transport> real, Sabotage& sabotage)
      : real_(std::move(real)), sabotage_(sabotage) {}

  absl::StatusOr<int> Listen(const std::string& address, LinkHandler& handler) override {
    handler_ = &handler;
    return real_->Listen(address, *this);
  }
  std::shared_ptr<Link> Dial(const std::string& address, LinkHandler& handler) override {
    return real_->Dial(sabotage_.isolated ? "nowhere" : address, handler);
  }
  void Stop() override { real_->Stop(); }

 private:
  static bool Strikes(std::atomic<FrameKind>& victim, FrameKind kind) {
    return victim.compare_exchange_strong(kind, FrameKind{});
  }

  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override {
    if (Strikes(sabotage_.ignores, frame.kind)) return;
    if (Strikes(sabotage_.breaks_at, frame.kind) ||
        (sabotage_.isolated && frame.kind == FrameKind::kJoin))
      return link->Close();
    handler_->OnFrame(link, std::move(frame));
  }
  void OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) override {
    handler_->OnClosed(link, reason);
  }

  std::unique_ptr<atl::Transport> real_;
  Sabotage& sabotage_;
  LinkHandler* handler_ = nullptr;
};

}  // namespace atl::test
