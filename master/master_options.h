#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "common/exec/tuning.h"

namespace atl {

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

  Tuning tuning;
};

}  // namespace atl
