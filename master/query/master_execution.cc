#include "master/query/master_execution.h"

#include "common/exec/operators/operators.h"
#include "master/query/service_operator.h"

namespace atl {

absl::Status MasterExecution::RunOperator(NodeId id, Fragment& fragment, Sink sink) {
  if (node(id).op == Operator::kService) return RunService(node(id), options_, fragment, sink);
  return RunCommonOperator(id, fragment, sink);
}

void MasterExecution::Tell(FrameKind kind, const std::string& body) const {
  for (const auto& link : links_) {
    if (link) link->Queue({.kind = kind, .id = query(), .part = kMasterPart, .body = body});
  }
}

void MasterExecution::Flush() const {
  for (const auto& link : links_) {
    if (link) link->Flush();
  }
}

void MasterExecution::OnFailure(const absl::Status& /*status*/) {
  Tell(FrameKind::kCancel);
  Flush();
}

}  // namespace atl
