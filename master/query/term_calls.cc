// The slaves' calls for the IDs and the text of terms.

#include "atoll/node/control.pb.h"
#include "common/net/message.h"
#include "common/rdf/term_codec.h"
#include "master/query/coordinator.h"

namespace atl {
namespace {

absl::StatusOr<std::string> InternForSlave(const node::Texts& request, TermSource& terms) {
  std::vector<TermView> asked;
  for (const std::string& encoded : request.texts()) {
    ByteReader in(encoded);
    asked.push_back(GetTerm(in));
  }
  std::vector<TermId> ids(asked.size());
  RETURN_IF_ERROR(terms.Intern(asked, ids));
  node::Numbers reply;
  for (const TermId id : ids) reply.add_numbers(Bits(id));
  return reply.SerializeAsString();
}

absl::StatusOr<std::string> ResolveForSlave(const node::Numbers& request, TermSource& terms) {
  std::vector<TermId> ids;
  for (const uint64_t bits : request.numbers()) ids.push_back(TermId{bits});
  TextArena arena;
  std::vector<TermView> resolved(ids.size());
  RETURN_IF_ERROR(terms.Resolve(ids, arena, resolved));
  node::Texts reply;
  for (const TermView& term : resolved) PutTerm(term, *reply.add_texts());
  return reply.SerializeAsString();
}

}  // namespace

absl::StatusOr<std::string> Coordinator::Answer(const Frame& call) {
  const auto ended = [] { return absl::CancelledError("the query ended"); };
  if (call.kind == FrameKind::kIntern) {
    ASSIGN_OR_RETURN(const auto request, Parse<node::Texts>(call.body));
    const std::shared_ptr<MasterExecution> execution = Find(request.query());
    return execution ? InternForSlave(request, execution->terms()) : ended();
  }
  ASSIGN_OR_RETURN(const auto request, Parse<node::Numbers>(call.body));
  if (call.kind == FrameKind::kFetchLocals) {
    const std::shared_ptr<MasterExecution> execution = Find(request.query());
    return execution ? ResolveForSlave(request, execution->terms()) : ended();
  }
  const std::span keys(request.numbers().data(), request.numbers_size());
  ASSIGN_OR_RETURN(std::vector<std::string> blocks, catalog_.dictionary().ReadBlocks(keys));
  node::Texts reply;
  for (std::string& block : blocks) reply.add_texts(std::move(block));
  return reply.SerializeAsString();
}

}  // namespace atl
