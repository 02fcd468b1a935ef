#include <map>
#include <thread>

#include "common/base/status.h"
#include "common/net/transport.h"

namespace atl {
namespace {

// Lets calls into a node until it stops.
class Gate {
 public:
  template <typename Call>
  void Pass(Call call) {
    ++inside_;
    if (open_) call();
    --inside_;
  }

  void Shut() {
    open_ = false;
    while (inside_ > 0) std::this_thread::yield();
  }

 private:
  std::atomic<bool> open_ = true;
  std::atomic<int> inside_ = 0;
};

class LocalLink final : public Link {
 public:
  LocalLink(LinkHandler& handler, std::shared_ptr<Gate> gate)
      : Link(handler), gate_(std::move(gate)) {}

  void Attach(const std::shared_ptr<LocalLink>& other) { other_ = other; }

  void Queue(Frame frame) override {
    const std::shared_ptr<LocalLink> other = other_.lock();
    if (other && !closed()) other->gate_->Pass([&] { other->Receive(std::move(frame)); });
  }

  void Flush() override {}

  void Close() override {
    End();
    if (const std::shared_ptr<LocalLink> other = other_.lock()) other->End();
  }

 private:
  void End() {
    gate_->Pass([this] { Finish(absl::UnavailableError("it has yet to start")); });
  }

  std::shared_ptr<Gate> gate_;
  std::weak_ptr<LocalLink> other_;
};

class LocalTransport;

}  // namespace

struct LocalNetwork::Directory {
  std::mutex mutex;  // Also guards each transport's state.
  std::map<std::string, LocalTransport*> listeners;
};

namespace {

class LocalTransport final : public Transport {
 public:
  explicit LocalTransport(std::shared_ptr<LocalNetwork::Directory> directory)
      : directory_(std::move(directory)) {}

  absl::StatusOr<int> Listen(const std::string& address, LinkHandler& handler) override {
    const std::lock_guard lock(directory_->mutex);
    listener_ = &handler;
    directory_->listeners[address] = this;
    return 0;
  }

  std::shared_ptr<Link> Dial(const std::string& address, LinkHandler& handler) override {
    auto near = std::make_shared<LocalLink>(handler, stopped_ ? std::make_shared<Gate>() : gate_);
    if (!Connect(near, address)) near->Close();
    return near;
  }

  void Stop() override {
    std::vector<std::shared_ptr<LocalLink>> links;
    {
      const std::lock_guard lock(directory_->mutex);
      stopped_ = true;
      std::erase_if(directory_->listeners, [this](auto& entry) { return entry.second == this; });
      links.swap(links_);
    }
    for (const auto& link : links) link->Close();
    gate_->Shut();
  }

 private:
  bool Connect(const std::shared_ptr<LocalLink>& near, const std::string& address) {
    const std::lock_guard lock(directory_->mutex);
    const auto found = directory_->listeners.find(address);
    if (stopped_ || found == directory_->listeners.end()) return false;
    LocalTransport& other = *found->second;
    const auto far = std::make_shared<LocalLink>(*other.listener_, other.gate_);
    near->Attach(far);
    far->Attach(near);
    Keep(near);
    other.Keep(far);
    return true;
  }

  void Keep(std::shared_ptr<LocalLink> link) {
    std::erase_if(links_, [](const auto& kept) { return kept->closed(); });
    links_.push_back(std::move(link));
  }

  std::shared_ptr<LocalNetwork::Directory> directory_;
  std::shared_ptr<Gate> gate_ = std::make_shared<Gate>();
  LinkHandler* listener_ = nullptr;
  std::vector<std::shared_ptr<LocalLink>> links_;
  std::atomic<bool> stopped_ = false;
};

}  // namespace

LocalNetwork::LocalNetwork() : directory_(std::make_shared<Directory>()) {}

std::unique_ptr<Transport> LocalNetwork::MakeTransport() {
  return std::make_unique<LocalTransport>(directory_);
}

}  // namespace atl
