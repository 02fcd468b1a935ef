#include "slave/slave.h"

#include "atoll/node/usage.pb.h"
#include "common/base/log.h"
#include "common/kv/data_directory.h"
#include "common/net/message.h"
#include "common/net/usage_message.h"
#include "slave/query_runner.h"
#include "slave/shard_writer.h"

namespace atl {
namespace {

// Percentages of --memory. The rest is for directories, buffers and the program itself.
constexpr size_t kWorkShare = 45;
constexpr size_t kPageCacheShare = 25;
constexpr size_t kTextCacheShare = 12;
constexpr size_t kDatabaseShare = 8;

// Hands each frame to the queries or to the writer.
class SlaveNode final : public Slave, public LinkHandler {
 public:
  SlaveNode(std::unique_ptr<DataDirectory> directory, std::unique_ptr<ShardStore> store,
            size_t memory_bytes, std::unique_ptr<Transport> transport)
      : directory_(std::move(directory)),
        store_(std::move(store)),
        text_cache_bytes_(memory_bytes / 100 * kTextCacheShare),
        transport_(std::move(transport)),
        workspace_(memory_bytes / 100 * kWorkShare, directory_->scratch()),
        queries_(workspace_),
        writer_(*store_, workspace_),
        meter_(directory_->path(), memory_bytes) {}

  ~SlaveNode() override { Stop(); }

  void Retire() override {
    Stop();
    session_ = nullptr;
    store_->database().AwaitCompaction();
  }

  absl::Status Listen(const std::string& address) {
    ASSIGN_OR_RETURN(port_, transport_->Listen(address, *this));
    return absl::OkStatus();
  }

  int port() const override { return port_; }

  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override {
    if (frame.kind >= FrameKind::kData && frame.kind <= FrameKind::kClose)
      return Deliver(link, std::move(frame));
    if (frame.kind == FrameKind::kHello) {
      return Enqueue(link, frame.id,
                     [this, link, body = std::move(frame.body)] { return Greet(link, body); });
    }
    const std::shared_ptr<Session> session = CurrentSession();
    if (!session || &session->master() != link.get()) return link->Close();
    if (frame.kind == FrameKind::kStart) return queries_.Start(session, frame);
    if (frame.kind == FrameKind::kCancel) return queries_.Cancel(frame.id);
    if (frame.kind == FrameKind::kRelease) return session->Release(frame.id);
    const uint64_t call = frame.id;
    if (frame.kind == FrameKind::kUsage) return ReportUsage(link, call);
    const std::shared_ptr<Cancellation> write = CurrentWrite(frame.kind == FrameKind::kDiscard);
    Enqueue(link, call, [this, session, write, frame = std::move(frame)] {
      return writer_.Answer(frame, *session, *write);
    });
  }

  void OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) override {
    const std::shared_ptr<Session> session = CurrentSession();
    if (!session) return;
    if (&session->master() != link.get()) return session->LinkClosed(link, reason);
    Log(LogLevel::kInfo, "the master went away");
    CurrentWrite(true);
    Enqueue(link, 0, [this, session] {
      EndSession(session);
      return std::string();
    });
  }

  bool Expects(const Link& link) override {
    const std::shared_ptr<Session> session = CurrentSession();
    if (!session) return true;
    return &session->master() == &link ? queries_.ExpectsMaster() : queries_.ExpectsPeers();
  }

 private:
  void Stop() {
    if (std::exchange(stopped_, true)) return;
    transport_->Stop();
    write_queue_.Join();
    usage_queue_.Join();
    queries_.CancelAll();
    workspace_.scheduler.Join();
  }

  void Deliver(const std::shared_ptr<Link>& link, Frame frame) {
    const std::shared_ptr<Session> session = CurrentSession();
    if (session) session->Share(frame.part, link);
    Frame close = {.kind = FrameKind::kClose, .id = frame.id, .channel = frame.channel};
    if (queries_.Deliver(std::move(frame)) || !session) return;
    close.part = session->shard();
    link->Send(std::move(close));
  }

  // Calls that touch the store run one at a time, in order.
  void Enqueue(const std::shared_ptr<Link>& link, uint64_t call,
               std::function<absl::StatusOr<std::string>()> answer) {
    const absl::Status queued = write_queue_.Spawn(
        [link, call, answer = std::move(answer)] { link->Reply(call, answer()); });
    if (!queued.ok()) link->Reply(call, queued);
  }

  void ReportUsage(const std::shared_ptr<Link>& link, uint64_t call) {
    const absl::Status queued = usage_queue_.Spawn([this, link, call] {
      NodeUsage usage = meter_.Read();
      usage.running_queries = queries_.CountRunning();
      usage.queries = workspace_.totals.queries;
      usage.sent_rows = workspace_.totals.sent_rows;
      usage.sent_bytes = workspace_.totals.sent_bytes;
      link->Reply(call, UsageAsMessage<node::Usage>(usage).SerializeAsString());
    });
    if (!queued.ok()) link->Reply(call, queued);
  }

  absl::StatusOr<std::string> Greet(const std::shared_ptr<Link>& link, const std::string& body) {
    ASSIGN_OR_RETURN(const node::Hello hello, Parse<node::Hello>(body));
    const std::shared_ptr<Session> former = CurrentSession();
    RETURN_IF_ERROR(writer_.Admit(hello, former && !former->master().closed()));
    if (former) EndSession(former);
    auto session = std::make_shared<Session>(link, hello, text_cache_bytes_, *transport_, *this);
    Log(LogLevel::kInfo, Cat("serving shard ", session->shard(), " of ", session->shard_count()));
    const std::lock_guard lock(mutex_);
    session_ = std::move(session);
    return std::string();
  }

  // Runs on the write queue.
  void EndSession(const std::shared_ptr<Session>& session) {
    {
      const std::lock_guard lock(mutex_);
      if (session_ != session) return;
      session_ = nullptr;
    }
    session->master().Close();
    session->ClosePeers();
    queries_.CancelAll();
    writer_.DropRows();
  }

  std::shared_ptr<Session> CurrentSession() {
    const std::lock_guard lock(mutex_);
    return session_;
  }

  // With `abandon`, stops the calls of the write so far, and begins another.
  std::shared_ptr<Cancellation> CurrentWrite(bool abandon) {
    const std::lock_guard lock(mutex_);
    if (abandon) {
      write_->Cancel(absl::CancelledError("the write was abandoned"));
      write_ = std::make_shared<Cancellation>();
    }
    return write_;
  }

  std::unique_ptr<DataDirectory> directory_;
  std::unique_ptr<ShardStore> store_;
  size_t text_cache_bytes_;
  std::unique_ptr<Transport> transport_;
  int port_ = 0;
  bool stopped_ = false;
  Workspace workspace_;
  QueryRunner queries_;
  ShardWriter writer_;
  UsageMeter meter_;
  Scheduler write_queue_{1};
  Scheduler usage_queue_{1};  // Its own thread answers however busy the others are.

  std::mutex mutex_;  // Guards the rest.
  std::shared_ptr<Session> session_;
  std::shared_ptr<Cancellation> write_ = std::make_shared<Cancellation>();
};

}  // namespace

absl::StatusOr<std::unique_ptr<Slave>> Slave::Start(const std::filesystem::path& directory,
                                                    size_t memory_bytes,
                                                    std::unique_ptr<Transport> transport,
                                                    const std::string& address) {
  ASSIGN_OR_RETURN(std::unique_ptr<DataDirectory> claimed,
                   DataDirectory::Claim(directory, "slave"));
  ASSIGN_OR_RETURN(
      std::unique_ptr<ShardStore> store,
      ShardStore::Open(directory / "shard", claimed->scratch(), memory_bytes / 100 * kDatabaseShare,
                       memory_bytes / 100 * kPageCacheShare));
  auto node = std::make_unique<SlaveNode>(std::move(claimed), std::move(store), memory_bytes,
                                          std::move(transport));
  RETURN_IF_ERROR(node->Listen(address));
  return node;
}

}  // namespace atl
