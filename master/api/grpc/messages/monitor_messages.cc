#include "master/api/grpc/messages/monitor_messages.h"

#include <algorithm>

#include "common/net/usage_message.h"
#include "master/api/grpc/messages/messages.h"
#include "master/api/grpc/messages/result_stream.h"

namespace atl::api {
namespace {

void Write(const OperatorShare& share, v1::OperatorShare& message) {
  message.set_node(share.node);
  message.set_estimated_rows(share.estimated_rows);
  message.set_rows(share.rows);
  message.set_batches(share.batches);
  message.set_work_ms(share.work_ms);
  message.set_idle_ms(share.idle_ms);
  message.set_start_ms(share.start_ms);
  message.set_end_ms(share.end_ms);
}

OperatorShare Read(const v1::OperatorShare& message) {
  return {.node = message.node(),
          .estimated_rows = message.estimated_rows(),
          .rows = message.rows(),
          .batches = message.batches(),
          .work_ms = message.work_ms(),
          .idle_ms = message.idle_ms(),
          .start_ms = message.start_ms(),
          .end_ms = message.end_ms()};
}

void Write(const OperatorProfile& step, v1::OperatorProfile& message) {
  message.set_name(step.name);
  message.set_detail(step.detail);
  message.set_site(step.site);
  message.set_fragment(step.fragment);
  message.set_estimated_rows(step.estimated_rows);
  for (const size_t input : step.inputs) message.add_inputs(input);
  for (const std::string& column : step.columns) message.add_columns(column);
  for (const OperatorShare& share : step.shares) Write(share, *message.add_shares());
}

OperatorProfile Read(const v1::OperatorProfile& message) {
  OperatorProfile step = {.name = message.name(),
                          .detail = message.detail(),
                          .site = message.site(),
                          .fragment = message.fragment(),
                          .inputs = {message.inputs().begin(), message.inputs().end()},
                          .columns = {message.columns().begin(), message.columns().end()},
                          .estimated_rows = message.estimated_rows()};
  for (const v1::OperatorShare& share : message.shares()) step.shares.push_back(Read(share));
  return step;
}

void Write(const NodeProfile& node, v1::NodeProfile& message) {
  message.set_name(node.name);
  message.set_address(node.address);
  message.set_work_ms(node.work_ms);
  message.set_idle_ms(node.idle_ms);
}

NodeProfile Read(const v1::NodeProfile& message) {
  return {message.name(), message.address(), message.work_ms(), message.idle_ms()};
}

void Write(const Traffic& traffic, v1::Traffic& message) {
  message.set_sender(traffic.from);
  message.set_receiver(traffic.to);
  message.set_batches(traffic.batches);
  message.set_rows(traffic.rows);
  message.set_bytes(traffic.bytes);
  message.set_received_rows(traffic.received_rows);
}

Traffic Read(const v1::Traffic& message) {
  return {.from = message.sender(),
          .to = message.receiver(),
          .batches = message.batches(),
          .rows = message.rows(),
          .bytes = message.bytes(),
          .received_rows = message.received_rows()};
}

bool IndexesHold(const QueryProfile& profile) {
  const size_t nodes = profile.nodes.size();
  for (size_t id = 0; id < profile.operators.size(); ++id) {
    const OperatorProfile& step = profile.operators[id];
    if (std::ranges::any_of(step.inputs, [&](size_t input) { return input >= id; }) ||
        std::ranges::any_of(step.shares, [&](const auto& share) { return share.node >= nodes; })) {
      return false;
    }
  }
  return !profile.operators.empty() && std::ranges::all_of(profile.traffic, [&](const auto& pair) {
    return pair.from < nodes && pair.to < nodes;
  });
}

// The API numbers kinds and states in our order, from 1.
template <typename Value>
Value ValueOf(int number, size_t count) {
  return static_cast<Value>(number >= 1 && static_cast<size_t>(number) <= count ? number - 1 : 0);
}

void Write(const RequestRecord& record, v1::RequestRecord& message) {
  message.set_id(record.id);
  message.set_text(record.text);
  message.set_seconds(record.seconds);
  message.set_rows(record.rows);
  message.set_error(record.error);
  message.set_caller(record.caller);
  message.set_kind(static_cast<v1::RequestRecord::Kind>(static_cast<int>(record.kind) + 1));
  message.set_state(static_cast<v1::RequestRecord::State>(static_cast<int>(record.state) + 1));
  message.set_started_unix_micros(absl::ToUnixMicros(record.started));
}

RequestRecord Read(const v1::RequestRecord& message) {
  return {.id = message.id(),
          .kind = ValueOf<RequestKind>(message.kind(), kRequestKindNames.size()),
          .text = message.text(),
          .started = absl::FromUnixMicros(message.started_unix_micros()),
          .seconds = message.seconds(),
          .rows = message.rows(),
          .state = ValueOf<RequestState>(message.state(), kRequestStateNames.size()),
          .error = message.error(),
          .caller = message.caller()};
}

}  // namespace

v1::QueryProfile ToMessage(const QueryProfile& profile) {
  v1::QueryProfile message;
  message.set_id(profile.id);
  message.set_ran(profile.ran);
  message.set_planning_ms(profile.planning_ms);
  message.set_rows(profile.rows);
  message.set_last_result_ms(profile.last_result_ms);
  message.set_imbalance(profile.imbalance);
  if (profile.first_result_ms) message.set_first_result_ms(*profile.first_result_ms);
  for (const NodeProfile& node : profile.nodes) Write(node, *message.add_nodes());
  for (const OperatorProfile& step : profile.operators) Write(step, *message.add_operators());
  for (const Traffic& traffic : profile.traffic) Write(traffic, *message.add_traffic());
  for (const auto& [pattern, alternatives] : profile.expansions) {
    v1::PatternExpansion& expansion = *message.add_expansions();
    expansion.set_pattern(pattern);
    expansion.mutable_alternatives()->Assign(alternatives.begin(), alternatives.end());
  }
  message.mutable_warnings()->Assign(profile.warnings.begin(), profile.warnings.end());
  return message;
}

absl::StatusOr<QueryProfile> FromMessage(const v1::QueryProfile& message) {
  QueryProfile profile = {.id = message.id(),
                          .ran = message.ran(),
                          .planning_ms = message.planning_ms(),
                          .rows = message.rows(),
                          .last_result_ms = message.last_result_ms(),
                          .imbalance = message.imbalance()};
  for (const v1::PatternExpansion& expansion : message.expansions())
    profile.expansions.push_back(
        {expansion.pattern(), {expansion.alternatives().begin(), expansion.alternatives().end()}});
  profile.warnings.assign(message.warnings().begin(), message.warnings().end());
  if (message.has_first_result_ms()) profile.first_result_ms = message.first_result_ms();
  for (const auto& node : message.nodes()) profile.nodes.push_back(Read(node));
  for (const auto& step : message.operators()) profile.operators.push_back(Read(step));
  for (const auto& traffic : message.traffic()) profile.traffic.push_back(Read(traffic));
  if (!IndexesHold(profile)) return MalformedResponse();
  return profile;
}

v1::ActivityResponse ToMessage(const Activity& activity) {
  v1::ActivityResponse message;
  for (const RequestRecord& record : activity.running) Write(record, *message.add_running());
  for (const RequestRecord& record : activity.recent) Write(record, *message.add_recent());
  return message;
}

Activity FromMessage(const v1::ActivityResponse& message) {
  Activity activity;
  for (const auto& record : message.running()) activity.running.push_back(Read(record));
  for (const auto& record : message.recent()) activity.recent.push_back(Read(record));
  return activity;
}

v1::UsageResponse ToUsageMessage(const StoreStatus& status) {
  v1::UsageResponse message;
  *message.mutable_status() = ToMessage(status);
  message.set_release(status.release);
  if (status.master) *message.mutable_master() = UsageAsMessage<v1::NodeUsage>(*status.master);
  for (const SlaveStatus& slave : status.slaves) {
    if (slave.usage)
      (*message.mutable_slaves())[slave.address] = UsageAsMessage<v1::NodeUsage>(*slave.usage);
  }
  return message;
}

StoreStatus FromMessage(const v1::UsageResponse& message) {
  StoreStatus status = FromMessage(message.status());
  status.release = message.release();
  if (message.has_master()) status.master = UsageFromMessage(message.master());
  for (SlaveStatus& slave : status.slaves) {
    const auto found = message.slaves().find(slave.address);
    if (found != message.slaves().end()) slave.usage = UsageFromMessage(found->second);
  }
  return status;
}

}  // namespace atl::api
