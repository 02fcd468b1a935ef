#include "slave/replica/spare_calls.h"

#include "common/net/message.h"
#include "slave/spare/background.h"
#include "slave/spare/copy_builder.h"
#include "slave/spare/stored_rows.h"

namespace atl {
namespace {

constexpr size_t kBatchesAnAnswer = 4;

absl::StatusOr<node::RowsRead> ReadRows(const node::ReadRows& request, Session& session) {
  ASSIGN_OR_RETURN(const auto version, session.FindView(request.view()));
  return ReadStoredRows(*version, request, session.tuning().batch_rows * kBatchesAnAnswer);
}

absl::StatusOr<std::string> Tend(const node::TendSpare& request, Session& session) {
  std::shared_ptr<const ShardVersion> version;
  if (request.has_view()) version = session.FindView(request.view()).value_or(nullptr);
  return session.spare().Tend(request, version.get()).SerializeAsString();
}

absl::StatusOr<std::string> MakeCopy(const node::MakeCopy& request, Session& session) {
  if (std::cmp_not_equal(request.views_size(), session.shard_count()))
    return absl::InternalError("a copy is for another number of shards");
  const auto view_of = [&](ShardId shard) { return request.views(static_cast<int>(shard)); };
  ASSIGN_OR_RETURN(const auto version, session.FindView(view_of(session.shard())));
  CopyDesign design;
  for (const uint64_t bits : request.path()) design.path.push_back(TermId{bits});
  for (const uint64_t bits : request.predicates()) design.predicates.push_back(TermId{bits});
  SpareStore& store = session.spare();
  auto copy = std::make_shared<SpareCopy>(
      std::move(design),
      store.NewFile(request.has_most_bytes() ? std::optional(request.most_bytes()) : std::nullopt),
      *version->cache, std::min(session.tuning().page_rows, kMaxAimedRows));
  const auto read = [&](ShardId shard, node::ReadRows& rows) {
    rows.set_view(view_of(shard));
    if (shard == session.shard()) return ReadRows(rows, session);
    const std::shared_ptr<Link> peer = session.LinkTo(session.layout().IdOf(shard, session.copy()));
    return Parse<node::RowsRead>(
        peer->Call(FrameKind::kReadRows, rows.SerializeAsString())->Wait());
  };
  const auto check = [&] {
    return session.ended() ? absl::UnavailableError("the master went away")
                           : store.CheckWanted(request.id());
  };
  RETURN_IF_ERROR(RunInBackground([&] {
    return FillCopy({session.shard(), version->placement, read, check}, session.workspace(),
                    session.tuning(), *copy);
  }));
  node::Numbers answer;
  answer.add_numbers(copy->bytes());
  RETURN_IF_ERROR(store.Keep(request.id(), {.copy = std::move(copy)}));
  return answer.SerializeAsString();
}

}  // namespace

absl::StatusOr<std::string> AnswerSpareCall(const Frame& call, Session& session) {
  if (call.kind == FrameKind::kTendSpare) {
    ASSIGN_OR_RETURN(const auto request, Parse<node::TendSpare>(call.body));
    return Tend(request, session);
  }
  if (call.kind == FrameKind::kMakeCopy) {
    ASSIGN_OR_RETURN(const auto request, Parse<node::MakeCopy>(call.body));
    return MakeCopy(request, session);
  }
  ASSIGN_OR_RETURN(const auto request, Parse<node::ReadRows>(call.body));
  ASSIGN_OR_RETURN(const node::RowsRead rows, ReadRows(request, session));
  return rows.SerializeAsString();
}

}  // namespace atl
