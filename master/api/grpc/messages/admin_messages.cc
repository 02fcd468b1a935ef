#include "master/api/grpc/messages/admin_messages.h"

#include "common/base/address.h"
#include "common/base/status.h"
#include "master/api/grpc/messages/messages.h"

namespace atl::api {

v1::RepartitionRequest ToMessage(const RepartitionRequest& request) {
  v1::RepartitionRequest message;
  if (request.cover) message.set_cover(ToMessage(*request.cover));
  message.mutable_slaves()->Assign(request.slaves.begin(), request.slaves.end());
  message.set_slave_count(request.slave_count.value_or(0));
  message.set_replicas(request.replicas.value_or(0));
  if (request.hops) message.set_hops(*request.hops);
  message.set_by_workload(request.by_workload);
  return message;
}

absl::StatusOr<RepartitionRequest> FromMessage(const v1::RepartitionRequest& message) {
  RepartitionRequest request;
  ASSIGN_OR_RETURN(request.cover, FromMessage(message.cover()));
  for (const std::string& slave : message.slaves()) {
    ASSIGN_OR_RETURN(const Address address, ParseAddress(slave));
    request.slaves.push_back(address.ToString());
  }
  if (message.slave_count() > 0) request.slave_count = message.slave_count();
  if (message.replicas() > 0) request.replicas = message.replicas();
  if (message.hops() > kMostHops)
    return absl::InvalidArgumentError(Cat("hops must be from 0 to ", kMostHops));
  if (message.has_hops()) request.hops = message.hops();
  request.by_workload = message.by_workload();
  return request;
}

}  // namespace atl::api
