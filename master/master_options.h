#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "common/exec/tuning.h"
#include "master/service/spare.h"

namespace atl {

struct RequestLogOptions {
  bool enabled = false;  // For a server. A command reports its own requests.

  // A query, a profile or an update that takes longer is slow.
  absl::Duration slow_after = absl::Seconds(1);
  std::filesystem::path slow_file;  // Takes the slow ones, in place of the log. May be empty.
};

struct MasterOptions {
  std::filesystem::path directory;
  std::vector<std::string> slaves;
  size_t memory_bytes = size_t{1} << 30;
  absl::Duration query_timeout = absl::InfiniteDuration();
  bool union_default_graph = false;

  // The endpoints that SERVICE may call: an IRI, and the URL at which it is reached.
  std::map<std::string, std::string> service_endpoints;
  absl::Duration service_timeout = absl::Seconds(60);

  // The URL prefixes that LOAD may fetch from.
  std::vector<std::string> load_sources;

  RequestLogOptions request_log;
  bool shares_process = false;  // With its slaves.

  Tuning tuning;

  // How many slaves hold each shard. If it is not given, a store keeps its count and a new one
  // has 1.
  std::optional<size_t> replicas;

  // Statements vanish this long after their last insertion.
  absl::Duration retention = absl::InfiniteDuration();

  SpareSettings spare;
};

}  // namespace atl
