#include "master/cluster/supervisor.h"

#include "common/base/status.h"

namespace atl {
namespace {

using std::chrono::milliseconds;
using Clock = std::chrono::steady_clock;

constexpr milliseconds kLongestRest(30'000);

}  // namespace

Supervisor::Supervisor(Context context, Roster& roster, ReplicaId replica,
                       std::weak_ptr<const StoreVersion> blank)
    : context_(std::move(context)),
      roster_(roster),
      replica_(replica),
      blank_(std::move(blank)),
      thread_([this] { Run(); }) {}

void Supervisor::AwaitEnd() {
  if (thread_.joinable()) thread_.join();
}

void Supervisor::Run() {
  milliseconds rest(0);
  do {
    const Clock::time_point start = Clock::now();
    const absl::Status joined = Join();
    if (joined.ok()) {
      context_.on_joined(address());
    } else {
      roster_.Explain(replica_, joined);
    }
    // A refusal after much work, such as a disk that fills up, is not worth repeating at once.
    const bool refused = !joined.ok() && !absl::IsUnavailable(joined);
    rest = refused ? std::min(std::chrono::floor<milliseconds>(Clock::now() - start), kLongestRest)
                   : milliseconds(0);
  } while (roster_.AwaitRetry(replica_, rest));
}

absl::Status Supervisor::Join() {
  const std::shared_ptr<Link> link = context_.transport.Dial(address(), *this);
  absl::Status joined = roster_.Connect(replica_, link)
                            ? Joiner(context_.joining, roster_, replica_, *link, blank_).Run()
                            : ConnectionLost();
  if (!joined.ok()) roster_.Drop(replica_, *link, joined);
  return joined;
}

void Supervisor::OnFrame(const std::shared_ptr<Link>& link, Frame frame) {
  switch (frame.kind) {
    case FrameKind::kProgress:
      return roster_.NoteProgress(replica_, frame.id);
    case FrameKind::kPeerLost:
      return OnPeerLost(*link, frame.part, DecodeStatus(frame.body));
    case FrameKind::kLeaving:
      roster_.NoteLeaving(replica_);
      return link->Reply(frame.id, std::string(context_.listener.Uses(*link) ? "in use" : ""));
    default:
      return context_.listener.OnFrame(link, std::move(frame));
  }
}

// If the master has lost the peer too, its queries have heard.
void Supervisor::OnPeerLost(const Link& link, ReplicaId peer, const absl::Status& reason) {
  const ClusterLayout& layout = roster_.layout();
  if (peer >= layout.replica_count()) return;
  const std::shared_ptr<Link> other = roster_.NoteRift(replica_, peer);
  if (!other) return;
  context_.listener.OnLost(
      link, *other,
      Blame(layout.AddressOf(peer), At(Cat("slave ", address(), " cannot reach it"), reason)));
}

void Supervisor::OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) {
  roster_.Drop(replica_, *link, reason);
  context_.listener.OnLost(*link, *link, Blame(address(), reason));
}

bool Supervisor::Expects(const Link& link) {
  return !roster_.Holds(replica_, link) || context_.listener.Expects(link);
}

}  // namespace atl
