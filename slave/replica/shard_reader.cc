#include "slave/replica/shard_reader.h"

#include "common/exec/batch_codec.h"
#include "common/net/message.h"
#include "slave/store/class_statistics.h"
#include "slave/store/pages/difference.h"
#include "slave/store/shard_statistics.h"
#include "slave/store/shard_store.h"

namespace atl {
namespace {

constexpr size_t kBatchesADifference = 8;
constexpr size_t kMostBlockBytes = size_t{4} << 20;

template <typename Item>
Batch BatchOfKeys(const std::vector<Item>& items) {
  Batch batch(kKeyWidth);
  batch.rows = items.size();
  for (size_t i = 0; i < kKeyWidth; ++i) {
    batch.columns[i].reserve(items.size());
    for (const Item& item : items) batch.columns[i].push_back(TermId{KeyOf(item)[i]});
  }
  return batch;
}

absl::StatusOr<std::string> Diff(const Frame& call, Session& session) {
  ASSIGN_OR_RETURN(const node::Diff request, Parse<node::Diff>(call.body));
  auto base = std::make_shared<const ShardVersion>();
  if (request.has_base()) {
    ASSIGN_OR_RETURN(base, session.FindView(request.base()));
  }
  ASSIGN_OR_RETURN(const auto version, session.FindView(request.view()));
  Key from{};
  if (request.from_size() == kKeyWidth) std::ranges::copy(request.from(), from.begin());
  ASSIGN_OR_RETURN(
      const ShardDifference difference,
      Compare(*base, *version, from, session.tuning().batch_rows * kBatchesADifference));
  Batch added = BatchOfKeys(difference.added);
  Column& stamps = added.columns.emplace_back();
  for (const Row& row : difference.added) stamps.push_back(TermId{row.stamp});
  node::Difference reply;
  reply.set_removed(EncodeBatch(BatchOfKeys(difference.removed)));
  reply.set_added(EncodeBatch(added));
  if (difference.next) reply.mutable_next()->Add(difference.next->begin(), difference.next->end());
  return reply.SerializeAsString();
}

absl::Status Look(const node::Survey& request, ShardView view, node::Sighting& sighting) {
  node::ShardStatistics& statistics = *sighting.mutable_statistics();
  if (!request.thorough()) {
    ASSIGN_OR_RETURN(const uint64_t triples, CountQuads(view));
    statistics.set_triples(triples);
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(statistics, MeasureShard(view));
  RETURN_IF_ERROR(MeasureClasses(view, TermId{request.type()}, statistics));
  ASSIGN_OR_RETURN(const TermMarks marks, MarkTerms(view, Cancellation()));
  sighting.set_term_marks(marks.Encode());
  return absl::OkStatus();
}

absl::StatusOr<std::string> Sighting(const Frame& call, Session& session) {
  ASSIGN_OR_RETURN(const node::Survey request, Parse<node::Survey>(call.body));
  ASSIGN_OR_RETURN(const auto version, session.FindView(request.view()));
  const Sight sight = Sight::Decode(request.sight());
  node::Sighting sighting;
  RETURN_IF_ERROR(RunBlocking([&] { return Look(request, {*version, sight}, sighting); }));
  return sighting.SerializeAsString();
}

}  // namespace

absl::StatusOr<std::string> ReadShard(const Frame& call, Session& session) {
  if (call.kind == FrameKind::kDiff) return Diff(call, session);
  if (call.kind == FrameKind::kSighting) return Sighting(call, session);
  ASSIGN_OR_RETURN(const node::Blocks request, Parse<node::Blocks>(call.body));
  ASSIGN_OR_RETURN(const auto version, session.FindView(request.view()));
  if (call.kind == FrameKind::kOutline) return Outline(*version).SerializeAsString();
  node::Texts reply;
  size_t bytes = 0;
  for (const uint64_t block : request.numbers()) {
    ASSIGN_OR_RETURN(std::string content, version->ReadBlock(block));
    bytes += content.size();
    reply.add_texts(std::move(content));
    if (bytes >= kMostBlockBytes) break;
  }
  return reply.SerializeAsString();
}

}  // namespace atl
