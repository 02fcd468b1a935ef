#pragma once

#include "common/base/usage.h"

// The nodes' protocol and the public API each have a message with NodeUsage's fields.
namespace atl {

template <typename Message>
Message UsageAsMessage(const NodeUsage& usage) {
  Message message;
  message.set_disk_bytes(usage.disk_bytes);
  message.set_disk_free_bytes(usage.disk_free_bytes);
  message.set_memory_bytes(usage.memory_bytes);
  message.set_memory_limit_bytes(usage.memory_limit_bytes);
  message.set_cpu_seconds(usage.cpu_seconds);
  message.set_cores(usage.cores);
  message.set_uptime_seconds(usage.uptime_seconds);
  message.set_running_queries(usage.running_queries);
  message.set_queries(usage.queries);
  message.set_sent_rows(usage.sent_rows);
  message.set_sent_bytes(usage.sent_bytes);
  message.set_shared_process(usage.shared_process);
  return message;
}

template <typename Message>
NodeUsage UsageFromMessage(const Message& message) {
  return {.disk_bytes = message.disk_bytes(),
          .disk_free_bytes = message.disk_free_bytes(),
          .memory_bytes = message.memory_bytes(),
          .memory_limit_bytes = message.memory_limit_bytes(),
          .cpu_seconds = message.cpu_seconds(),
          .cores = message.cores(),
          .uptime_seconds = message.uptime_seconds(),
          .running_queries = message.running_queries(),
          .queries = message.queries(),
          .sent_rows = message.sent_rows(),
          .sent_bytes = message.sent_bytes(),
          .shared_process = message.shared_process()};
}

}  // namespace atl
