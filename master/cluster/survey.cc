#include "master/cluster/survey.h"

#include "common/base/status.h"

namespace atl {

absl::Status SurveyShards(const WriteTeam& team, const StoreVersion& version, FrameKind kind,
                          node::Survey request, const Cancellation& cancellation,
                          absl::FunctionRef<absl::Status(const std::string&)> take) {
  std::vector<WriteTeam::Call> calls;
  for (ShardId shard = 0; shard < team.shard_count(); ++shard) {
    request.set_view(*version.views[shard]);
    calls.push_back(team.AskOne(shard, kind, request.SerializeAsString()));
  }
  for (WriteTeam::Call& call : calls) {
    ASSIGN_OR_RETURN(const std::string answer,
                     team.AwaitOne(call, [&] { return cancellation.status(); }));
    RETURN_IF_ERROR(take(answer));
  }
  return absl::OkStatus();
}

}  // namespace atl
