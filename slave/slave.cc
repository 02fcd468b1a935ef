#include "slave/slave.h"

#include <algorithm>
#include <thread>

#include "atoll/node/usage.pb.h"
#include "common/base/version.h"
#include "common/net/message.h"
#include "common/net/usage_message.h"
#include "slave/holdings.h"

namespace atl {
namespace {

// Percentages of --memory. The rest is for directories, buffers and the program itself.
constexpr size_t kWorkShare = 45;
constexpr size_t kPageCacheShare = 25;
constexpr size_t kTextCacheShare = 12;
constexpr size_t kDatabaseShare = 8;

constexpr std::chrono::seconds kLongestDrain(10);
constexpr std::chrono::milliseconds kDrainPoll(20);

absl::Status CheckProtocol(uint32_t protocol, const std::string& release) {
  if (protocol == kProtocolVersion) return absl::OkStatus();
  return absl::FailedPreconditionError(
      Cat("it is Atoll ", ReleaseVersion(), " with protocol ", kProtocolVersion,
          ", and the master ", release.empty() ? "has" : Cat("is Atoll ", release, " with"),
          " protocol ", protocol, "; run one release on both"));
}

// Hands each frame to the replica that its link is for.
class SlaveNode final : public Slave, public LinkHandler {
 public:
  SlaveNode(std::unique_ptr<DataDirectory> directory, size_t memory_bytes,
            std::unique_ptr<Transport> transport)
      : directory_(std::move(directory)),
        text_cache_bytes_(memory_bytes / 100 * kTextCacheShare),
        transport_(std::move(transport)),
        workspace_(memory_bytes / 100 * kWorkShare, directory_->scratch()),
        holdings_(*directory_,
                  {memory_bytes / 100 * kPageCacheShare, memory_bytes / 100 * kDatabaseShare},
                  workspace_, routes_),
        meter_(directory_->path(), memory_bytes) {}

  ~SlaveNode() override { Stop(); }

  absl::Status Listen(const std::string& address) {
    RETURN_IF_ERROR(holdings_.Open());
    ASSIGN_OR_RETURN(port_, transport_->Listen(address, *this));
    return absl::OkStatus();
  }

  int port() const override { return port_; }

  void Drain() override {
    const auto deadline = std::chrono::steady_clock::now() + kLongestDrain;
    while (IsUsed() && std::chrono::steady_clock::now() < deadline)
      std::this_thread::sleep_for(kDrainPoll);
  }

  void Retire() override {
    Stop();
    holdings_.AwaitCompaction();
  }

  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override {
    const uint64_t call = frame.id;
    if (frame.kind == FrameKind::kHello) {
      return AnswerOn(admin_queue_, link, call,
                      [this, link, body = std::move(frame.body)] { return Greet(link, body); });
    }
    if (frame.kind == FrameKind::kTidy) {
      return AnswerOn(admin_queue_, link, call,
                      [this, body = std::move(frame.body)] { return Tidy(body); });
    }
    if (frame.kind == FrameKind::kJoin) return Join(link, frame);
    const auto [replica, session] = routes_.Find(*link);
    if (!session) return link->Close();
    if (frame.kind == FrameKind::kUsage)
      return AnswerOn(usage_queue_, link, call, [this] { return DescribeUsage(); });
    replica->OnFrame(session, link, std::move(frame));
  }

  void OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) override {
    const auto [replica, session] = routes_.Remove(*link);
    if (session) replica->OnClosed(session, link, reason);
  }

  bool Expects(const Link& link) override {
    const std::shared_ptr<Session> session = routes_.Find(link).session;
    if (!session) return true;
    QueryRunner& queries = session->queries();
    return &session->master() == &link ? queries.ExpectsMaster() : queries.ExpectsPeers();
  }

 private:
  void Stop() {
    if (std::exchange(stopped_, true)) return;
    transport_->Stop();
    admin_queue_.Join();
    usage_queue_.Join();
    for (const Addressee& serving : holdings_.Sessions()) serving.replica->EndSession();
    workspace_.scheduler.Join();
  }

  // Tells the master that the slave is leaving.
  bool IsUsed() {
    std::vector<std::shared_ptr<PendingReply>> replies;
    for (const Addressee& serving : holdings_.Sessions())
      replies.push_back(serving.session->master().Call(FrameKind::kLeaving, {}));
    return std::ranges::any_of(replies, [](const auto& reply) {
      return !reply->ArrivesWithin(std::chrono::seconds(1)) || !reply->Wait().value_or("").empty();
    });
  }

  std::string DescribeUsage() {
    NodeUsage usage = meter_.Read();
    for (const Addressee& serving : holdings_.Sessions())
      usage.running_queries += serving.session->queries().CountRunning();
    usage.queries = workspace_.totals.queries;
    usage.sent_rows = workspace_.totals.sent_rows;
    usage.sent_bytes = workspace_.totals.sent_bytes;
    return UsageAsMessage<node::Usage>(usage).SerializeAsString();
  }

  absl::StatusOr<std::string> Greet(const std::shared_ptr<Link>& link, const std::string& body) {
    ASSIGN_OR_RETURN(const node::Hello hello, Parse<node::Hello>(body));
    RETURN_IF_ERROR(CheckProtocol(hello.protocol(), hello.release()));
    if (link->closed()) return absl::UnavailableError("the connection was lost");
    ASSIGN_OR_RETURN(Replica* const replica, holdings_.Admit(hello));
    // A master that has crashed may give the IDs of uncommitted terms to others.
    if (!texts_ || texts_master_ != hello.master())
      texts_ = std::make_shared<TextCache>(text_cache_bytes_, nullptr);
    texts_master_ = hello.master();
    const auto dial = [this, replica](const std::string& address,
                                      std::shared_ptr<Session> session) {
      std::shared_ptr<Link> dialled = transport_->Dial(address, *this);
      routes_.Add(dialled, {replica, std::move(session)});
      return dialled;
    };
    replica->Begin(link, hello, {workspace_, texts_, dial});
    return std::string();
  }

  absl::StatusOr<std::string> Tidy(const std::string& body) {
    ASSIGN_OR_RETURN(const node::Tidy request, Parse<node::Tidy>(body));
    RETURN_IF_ERROR(CheckProtocol(request.protocol(), ""));
    RETURN_IF_ERROR(holdings_.Tidy(request));
    return std::string();
  }

  void Join(const std::shared_ptr<Link>& link, const Frame& frame) {
    for (const Addressee& serving : holdings_.Sessions()) {
      if (serving.replica->identity().SerializeAsString() != frame.body) continue;
      routes_.Add(link, serving);
      return serving.session->Share(frame.part, link);
    }
    link->Close();
  }

  std::unique_ptr<DataDirectory> directory_;
  size_t text_cache_bytes_;
  std::unique_ptr<Transport> transport_;
  int port_ = 0;
  bool stopped_ = false;
  Workspace workspace_;
  Routes routes_;
  Holdings holdings_;
  UsageMeter meter_;

  std::shared_ptr<TextCache> texts_;  // These two are the admin queue's.
  uint64_t texts_master_ = 0;
  Scheduler admin_queue_{1};
  Scheduler usage_queue_{1};  // Its own thread answers however busy the others are.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Slave>> Slave::Start(const std::filesystem::path& directory,
                                                    size_t memory_bytes,
                                                    std::unique_ptr<Transport> transport,
                                                    const std::string& address) {
  ASSIGN_OR_RETURN(std::unique_ptr<DataDirectory> claimed,
                   DataDirectory::Claim(directory, "slave"));
  auto node = std::make_unique<SlaveNode>(std::move(claimed), memory_bytes, std::move(transport));
  RETURN_IF_ERROR(node->Listen(address));
  return node;
}

}  // namespace atl
