#include <grpcpp/grpcpp.h>

#include <deque>
#include <set>

#include "atoll/node/node.grpc.pb.h"
#include "common/base/status.h"
#include "common/base/threads/mutex_checks.h"
#include "common/net/grpc_security.h"
#include "common/net/poller.h"
#include "common/net/tls/diagnosis_cache.h"
#include "common/net/transport.h"

namespace atl {
namespace {

constexpr size_t kPacketBytes = size_t{1} << 20;
constexpr int kConnectMilliseconds = 3000;

constexpr std::pair<const char*, int> kChannelSettings[] = {
    {GRPC_ARG_KEEPALIVE_TIME_MS, 500},
    {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 3000},
    {GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0},
    {GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0},
    {GRPC_ARG_HTTP2_BDP_PROBE, 0},
    {GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 8 << 20},
    {GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 4 << 20},
    {GRPC_ARG_MAX_RECEIVE_MESSAGE_LENGTH, -1},
    {GRPC_ARG_ALLOW_REUSEPORT, 0},
    {GRPC_ARG_ENABLE_HTTP_PROXY, 0},
    {GRPC_ARG_ENABLE_RETRIES, 0},
    {GRPC_ARG_MINIMAL_STACK, 1},
    // Each link has a connection of its own, so that no reconnect backoff carries over.
    {GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1},
    {GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, kConnectMilliseconds},
    {GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 10'000},
};

using Event = Poller::Event;

// Keeps one read, and at most one write, in flight. Frames that are queued during a write leave
// together in the next.
//
// gRPC 1.51 sends a window update for each read that starts after a message has come, in a packet
// of its own that wakes the peer, unless a write has carried the update first (chttp2's
// StreamFlowControl::UpdateAction). So the next read waits for the next write, where it can.
class StreamLink : public Link {
 public:
  // `forget` is called once gRPC has done with the link.
  StreamLink(LinkHandler& handler, Poller& poller, std::function<void(StreamLink*)> forget)
      : Link(handler), poller_(poller), forget_(std::move(forget)) {}

  void Queue(Frame frame) final {
    const std::lock_guard lock(mutex_);
    if (!ended_) queue_.push_back(std::move(frame));
  }

  void Flush() final {
    std::unique_lock lock(mutex_);
    if (ended_ || queue_.empty()) return;
    poller_.NoteWrite();
    if (open_ && !writing_) WriteQueued(lock);
  }

  void Close() final {
    std::unique_lock lock(mutex_);
    closing_ = true;
    if (!open_ && !CanCancelBeforeOpen()) return;
    lock.unlock();
    Cancel();
    ResumeReading();
  }

 protected:
  virtual void Read(node::Packet& packet, Event& done) = 0;
  virtual void Write(const node::Packet& packet, Event& done) = 0;
  virtual void Conclude(Event& done) = 0;
  virtual void Cancel() = 0;
  virtual bool CanCancelBeforeOpen() const = 0;

  void Opened() {
    std::unique_lock lock(mutex_);
    open_ = true;
    const bool closing = closing_;
    lock.unlock();
    Read(incoming_, read_);
    if (closing) return Cancel();
    Flush();
  }

  void End(std::string_view reason) {
    std::unique_lock lock(mutex_);
    ended_ = true;
    queue_.clear();
    const bool writing = writing_;
    lock.unlock();
    Cancel();
    Finish(absl::UnavailableError(ToAbsl(reason)));
    if (!writing) Conclude(concluded_);
  }

  void Forget() { forget_(this); }

 private:
  void WriteQueued(std::unique_lock<std::mutex>& lock) {
    writing_ = true;
    node::Packet packet;
    for (size_t bytes = 0; !queue_.empty() && bytes < kPacketBytes; queue_.pop_front()) {
      Frame& frame = queue_.front();
      bytes += frame.body.size();
      node::Packet::Frame& wire = *packet.add_frames();
      wire.set_kind(static_cast<uint32_t>(frame.kind));
      wire.set_id(frame.id);
      wire.set_channel(frame.channel);
      wire.set_part(frame.part);
      wire.set_body(std::move(frame.body));
    }
    lock.unlock();
    Write(packet, written_);
    ResumeReading();
  }

  void ResumeReading() {
    if (read_due_.exchange(false)) Read(incoming_, read_);
  }

  void Written(bool ok) {
    std::unique_lock lock(mutex_);
    writing_ = false;
    if (ended_) {
      lock.unlock();
      Conclude(concluded_);
    } else if (!ok) {
      open_ = false;
      lock.unlock();
      Cancel();
    } else if (!queue_.empty()) {
      WriteQueued(lock);
    }
  }

  void Arrived(bool ok) {
    if (!ok) return End("the connection was lost");
    for (node::Packet::Frame& wire : *incoming_.mutable_frames()) {
      Receive({static_cast<FrameKind>(wire.kind()), wire.id(), wire.channel(), wire.part(),
               std::move(*wire.mutable_body())});
    }
    read_due_ = true;
    poller_.Postpone([this, self = shared_from_this()](bool overdue) {
      if (read_due_ && !overdue && !IsExpected()) return false;
      ResumeReading();
      return true;
    });
  }

  Poller& poller_;
  std::function<void(StreamLink*)> forget_;
  node::Packet incoming_;
  std::atomic<bool> read_due_ = false;
  Event read_ = [this](bool ok) { Arrived(ok); };
  Event written_ = [this](bool ok) { Written(ok); };
  Event concluded_ = [this](bool) { Forget(); };

  std::mutex mutex_;  // Guards the rest.
  std::deque<Frame> queue_;
  bool open_ = false;
  bool writing_ = false;
  bool closing_ = false;
  bool ended_ = false;
};

class DialledLink final : public StreamLink {
 public:
  using StreamLink::StreamLink;

  void Start(const std::string& address,
             const std::shared_ptr<grpc::ChannelCredentials>& credentials,
             TlsDiagnosisCache& diagnoses, grpc::CompletionQueue& events) {
    started_ = [this, address, &diagnoses](bool ok) {
      if (ok) {
        diagnoses.Forget(address);
        return Opened();
      }
      const std::string cause = diagnoses.Recall(address);
      End(Cat("cannot connect", cause.empty() ? "" : ": ", cause));
    };
    grpc::ChannelArguments arguments;
    for (const auto& [name, value] : kChannelSettings) arguments.SetInt(name, value);
    // With its scheme spelled out, a host that is named like one ("unix:80") stays a host.
    stub_ =
        node::Node::NewStub(grpc::CreateCustomChannel("dns:///" + address, credentials, arguments));
    stream_ = stub_->PrepareAsyncConnect(&context_, &events);
    stream_->StartCall(&started_);
  }

 private:
  void Read(node::Packet& packet, Event& done) override { stream_->Read(&packet, &done); }
  void Write(const node::Packet& packet, Event& done) override { stream_->Write(packet, &done); }
  void Conclude(Event& done) override { stream_->Finish(&status_, &done); }
  void Cancel() override { context_.TryCancel(); }
  bool CanCancelBeforeOpen() const override { return true; }

  std::unique_ptr<node::Node::Stub> stub_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<node::Packet, node::Packet>> stream_;
  grpc::Status status_;
  Event started_;
};

class AcceptedLink final : public StreamLink {
 public:
  using StreamLink::StreamLink;

  void Await(node::Node::AsyncService& service, grpc::ServerCompletionQueue& events,
             std::function<void()> await_next) {
    accepted_ = [this, await_next = std::move(await_next)](bool ok) {
      if (!ok) return Forget();
      await_next();
      Opened();
    };
    service.RequestConnect(&context_, &stream_, &events, &events, &accepted_);
  }

 private:
  void Read(node::Packet& packet, Event& done) override { stream_.Read(&packet, &done); }
  void Write(const node::Packet& packet, Event& done) override { stream_.Write(packet, &done); }
  void Conclude(Event& done) override { stream_.Finish(grpc::Status::CANCELLED, &done); }
  void Cancel() override { context_.TryCancel(); }
  bool CanCancelBeforeOpen() const override { return false; }

  grpc::ServerContext context_;
  grpc::ServerAsyncReaderWriter<node::Packet, node::Packet> stream_{&context_};
  Event accepted_;
};

// Stands in for a link that was dialled after the transport stopped.
class DeadLink final : public Link {
 public:
  using Link::Link;
  void Queue(Frame /*frame*/) override {}
  void Flush() override {}
  void Close() override { Finish(absl::UnavailableError("this node is stopping")); }
};

// One completion queue serves the links that it accepts and those that it dials.
class GrpcTransport final : public Transport {
 public:
  explicit GrpcTransport(TlsCredentials credentials) : credentials_(std::move(credentials)) {}

  ~GrpcTransport() override {
    Stop();
    server_.reset();
  }

  absl::StatusOr<int> Listen(const std::string& address, LinkHandler& handler) override {
    grpc::ServerBuilder builder;
    for (const auto& [name, value] : kChannelSettings) builder.AddChannelArgument(name, value);
    int port = 0;
    builder.AddListeningPort(address, GrpcServerCredentials(credentials_), &port);
    builder.RegisterService(&service_);
    std::unique_ptr<grpc::ServerCompletionQueue> events = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    grpc::ServerCompletionQueue& server_events = *events;
    poller_ = std::make_unique<Poller>(std::move(events));
    if (!server_) {
      return absl::FailedPreconditionError(
          Cat("cannot listen on ", address,
              ": the port is in use, or the address is not this machine's"));
    }
    AwaitLink(server_events, handler);
    return port;
  }

  std::shared_ptr<Link> Dial(const std::string& address, LinkHandler& handler) override {
    if (const auto link = Adopt<DialledLink>(handler)) {
      link->Start(address, dialling_, diagnoses_, poller_->queue());
      return link;
    }
    auto link = std::make_shared<DeadLink>(handler);
    link->Close();
    return link;
  }

  bool Attend() override {
    const std::lock_guard lock(mutex_);
    return !stopped_ && poller_ && poller_->Attend();
  }
  void ReceiveUntil(absl::FunctionRef<bool()> done) override { poller_->ReceiveUntil(done); }
  void Leave() override { poller_->Leave(); }

  void Stop() override {
    std::unique_lock lock(mutex_);
    if (std::exchange(stopped_, true) || !poller_) return;
    const auto links = links_;
    lock.unlock();
    for (const auto& link : links) link->Close();
    if (server_) server_->Shutdown(std::chrono::system_clock::now());
    lock.lock();
    link_gone_.wait(lock, [this] { return links_.empty(); });
    lock.unlock();
    poller_->Stop();
    forgotten_.reset();
  }

 private:
  void AwaitLink(grpc::ServerCompletionQueue& events, LinkHandler& handler) {
    if (const auto link = Adopt<AcceptedLink>(handler)) {
      link->Await(service_, events, [this, &events, &handler] { AwaitLink(events, handler); });
    }
  }

  // Null once the transport has stopped.
  template <typename Kind>
  std::shared_ptr<Kind> Adopt(LinkHandler& handler) {
    const std::lock_guard lock(mutex_);
    if (stopped_) return nullptr;
    if (!poller_) poller_ = std::make_unique<Poller>(std::make_unique<grpc::CompletionQueue>());
    auto link =
        std::make_shared<Kind>(handler, *poller_, [this](StreamLink* done) { Forget(*done); });
    links_.insert(link);
    return link;
  }

  void Forget(StreamLink& link) {
    forgotten_ = link.shared_from_this();
    const std::lock_guard lock(mutex_);
    links_.erase(forgotten_);
    link_gone_.notify_all();
  }

  const TlsCredentials credentials_;
  const std::shared_ptr<grpc::ChannelCredentials> dialling_ = GrpcClientCredentials(credentials_);
  TlsDiagnosisCache diagnoses_{credentials_};
  node::Node::AsyncService service_;
  std::unique_ptr<Poller> poller_;
  std::unique_ptr<grpc::Server> server_;
  std::shared_ptr<Link> forgotten_;  // Kept until the next, so that its last event can return.

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable link_gone_;
  std::set<std::shared_ptr<Link>> links_;
  bool stopped_ = false;
};

}  // namespace

std::unique_ptr<Transport> MakeGrpcTransport(TlsCredentials credentials) {
  TurnOffMutexChecks();
  return std::make_unique<GrpcTransport>(std::move(credentials));
}

}  // namespace atl
