#include "common/exec/operators/operators.h"

#include "common/base/status.h"
#include "common/exec/run/exchange.h"

namespace atl {

absl::Status RunCommonOperator(NodeId id, Fragment& fragment, Sink sink) {
  const PlanNode& node = fragment.node(id);
  switch (node.op) {
    case Operator::kValues:
      return RunValues(node, fragment, sink);
    case Operator::kReplay:
      return RunReplay(node, fragment, sink);
    case Operator::kFilter:
      return RunFilter(node, fragment, sink);
    case Operator::kExtend:
      return RunExtend(node, fragment, sink);
    case Operator::kNumber:
      return RunNumber(id, fragment, sink);
    case Operator::kUnion:
      for (const NodeId input : node.inputs)
        RETURN_IF_ERROR(fragment.RunAs(input, node.columns, sink));
      return absl::OkStatus();
    case Operator::kHashJoin:
      return RunHashJoin(node, fragment, sink);
    case Operator::kGroup:
      return RunGroup(node, fragment, sink);
    case Operator::kSort:
      return RunSort(node, fragment, sink);
    case Operator::kSlice:
      return RunSlice(node, fragment, sink);
    case Operator::kConstruct:
      return RunConstruct(node, fragment, sink);
    case Operator::kExchange:
      return ReceiveExchange(id, fragment, sink);
    default:
      return absl::InternalError("the plan has an operator that this node cannot run");
  }
}

}  // namespace atl
