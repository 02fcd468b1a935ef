#include "master/api/http/routes/metrics.h"

#include <array>
#include <charconv>
#include <concepts>

#include "absl/strings/str_replace.h"
#include "common/base/status.h"
#include "master/service/imbalance.h"

namespace atl {
namespace {

std::string Number(uint64_t number) { return Cat(number); }

std::string Number(std::floating_point auto number) {
  std::array<char, 32> digits{};
  return {digits.data(),
          std::to_chars(digits.begin(), digits.end(), number, std::chars_format::general).ptr};
}

std::string Label(std::string_view name, std::string_view value) {
  return Cat(name, "=\"",
             absl::StrReplaceAll(ToAbsl(value), {{"\\", "\\\\"}, {"\"", "\\\""}, {"\n", "\\n"}}),
             "\"");
}

// The families of metrics, one after another. A name that ends in "_total" is a counter's.
class Exposition {
 public:
  void Family(std::string_view name, std::string_view help, std::string_view type = "gauge") {
    name_ = Cat("atoll_", name);
    text_ += Cat("# HELP ", name_, " ", help, "\n# TYPE ", name_, " ",
                 name.ends_with("_total") ? "counter" : type, "\n");
  }

  void Sample(std::string_view labels, auto value, std::string_view suffix = "") {
    text_ +=
        Cat(name_, suffix, labels.empty() ? "" : Cat("{", labels, "}"), " ", Number(value), "\n");
  }

  std::string Take() { return std::move(text_); }

 private:
  std::string name_;
  std::string text_;
};

void AddStore(const StoreStatus& status, Exposition& out) {
  out.Family("info", "Always 1. Its labels have the release and the store's cover.");
  out.Sample(Cat(Label("release", status.release), ",", Label("cover", CoverName(status.cover))),
             1);
  out.Family("triples", "Triples in the store.");
  out.Sample("", status.triples);
  out.Family("terms", "Terms in the dictionary.");
  out.Sample("", status.terms);
  out.Family("commits_total", "Commits of writes since the store was made.");
  out.Sample("", status.version);
  out.Family("storage_imbalance", "The Gini coefficient of the slaves' triples.");
  out.Sample("", StorageImbalance(status));
  out.Family("slave_up", "1 if the slave can answer, else 0.");
  for (const SlaveStatus& slave : status.slaves)
    out.Sample(Label("node", slave.address), slave.up ? 1 : 0);
  out.Family("slave_triples", "Triples in the slave's shard.");
  for (const SlaveStatus& slave : status.slaves)
    out.Sample(Label("node", slave.address), slave.triples);
}

void AddSpareSpace(const SpareStatus& spare, Exposition& out) {
  const auto add = [&](std::string_view name, auto value, std::string_view help) {
    out.Family(Cat("spare_", name), help);
    out.Sample("", value);
  };
  add("budget_bytes", spare.budget_bytes, "The space optimiser's budget on each slave.");
  add("used_bytes", spare.used_bytes, "What it uses on the slave that has most.");
  add("built_total", spare.built, "Structures that it has built.");
  add("evicted_total", spare.evicted, "Those dropped for a better one, or for want of room.");
  add("retired_total", spare.retired, "Those lost to a write, or with a slave.");
  add("saved_seconds_total", spare.saved_seconds, "An estimate of the time that they saved.");
}

void AddLatencies(const std::string& kind, const RequestTotals& totals, Exposition& out) {
  const auto& bounds = RequestTotals::kLatencyBounds;
  uint64_t count = 0;
  for (size_t i = 0; i < totals.by_latency.size(); ++i) {
    count += totals.by_latency[i];
    out.Sample(Cat(kind, ",", Label("le", i < bounds.size() ? Number(bounds[i]) : "+Inf")), count,
               "_bucket");
  }
  out.Sample(kind, totals.seconds, "_sum");
  out.Sample(kind, count, "_count");
}

void AddRequests(const TotalsByKind& by_kind, Exposition& out) {
  const auto for_each_kind = [&](auto add) {
    for (size_t kind = 0; kind < by_kind.size(); ++kind)
      add(Label("kind", kRequestKindNames[kind]), by_kind[kind]);
  };
  using enum RequestState;
  out.Family("requests_total", "Requests that have ended.");
  for_each_kind([&](const std::string& kind, const RequestTotals& totals) {
    for (const RequestState state : {kDone, kFailed, kCancelled}) {
      out.Sample(Cat(kind, ",", Label("outcome", NameOf(state))),
                 totals.by_state[static_cast<size_t>(state)]);
    }
  });
  out.Family("running_requests", "Requests that have started and not ended.");
  for_each_kind([&](const std::string& kind, const RequestTotals& totals) {
    out.Sample(kind, totals.by_state[static_cast<size_t>(kRunning)]);
  });
  out.Family("slow_requests_total", "Requests that took longer than --slow-query.");
  for_each_kind(
      [&](const std::string& kind, const RequestTotals& totals) { out.Sample(kind, totals.slow); });
  out.Family("request_rows_total", "Rows answered, statements loaded and statements changed.");
  for_each_kind(
      [&](const std::string& kind, const RequestTotals& totals) { out.Sample(kind, totals.rows); });
  out.Family("request_duration_seconds", "From a request's start to its end.", "histogram");
  for_each_kind([&](const std::string& kind, const RequestTotals& totals) {
    AddLatencies(kind, totals, out);
  });
}

void AddGuard(const Guard& guard, Exposition& out) {
  const auto add = [&](std::string_view name, auto value, std::string_view help) {
    out.Family(Cat("admission_", name), help);
    out.Sample("", value);
  };
  const AdmissionCounts counts = guard.admission().counts();
  const AdmissionLimits& limits = guard.admission().limits();
  add("running_queries", counts.running, "Queries and dumps that have their turn.");
  add("running_limit", uint64_t{limits.running}, "--max-queries.");
  add("queued_queries", counts.queued, "Queries and dumps that wait for their turn.");
  add("queued_limit", uint64_t{limits.queued}, "--max-queued.");
  add("refusals_total", counts.refused, "Those that found the queue full, or waited too long.");
  add("wait_seconds_total", counts.waited_seconds, "The time that they spent in the queue.");
  out.Family("denied_requests_total", "Requests that were refused for their token or its role.");
  out.Sample(Label("cause", "token"), guard.unauthenticated());
  out.Sample(Label("cause", "role"), guard.forbidden());
}

void AddConnections(const Guard& guard, Exposition& out) {
  const auto add = [&](std::string_view name, auto field, std::string_view help) {
    out.Family(name, help);
    out.Sample(Label("port", "http"), (guard.http_connections().*field).load());
    out.Sample(Label("port", "grpc"), (guard.grpc_connections().*field).load());
  };
  add("connections", &ConnectionCounts::open, "Clients' connections that are open.");
  add("connections_limit", &ConnectionCounts::limit, "--max-connections.");
  add("connections_refused_total", &ConnectionCounts::refused, "Those that came past the limit.");
}

void AddNodes(const StoreStatus& status, Exposition& out) {
  const auto add = [&](std::string_view name, auto NodeUsage::*field, std::string_view help) {
    out.Family(Cat("node_", name), help);
    if (status.master) out.Sample(Label("node", "master"), *status.master.*field);
    for (const SlaveStatus& slave : status.slaves) {
      if (slave.usage) out.Sample(Label("node", slave.address), *slave.usage.*field);
    }
  };
  add("disk_bytes", &NodeUsage::disk_bytes, "The size of the node's directory.");
  add("disk_free_bytes", &NodeUsage::disk_free_bytes, "The room that is left on its disk.");
  add("memory_bytes", &NodeUsage::memory_bytes, "The resident memory of the node's process.");
  add("memory_limit_bytes", &NodeUsage::memory_limit_bytes, "The node's share of --memory.");
  add("cpu_seconds_total", &NodeUsage::cpu_seconds, "The processor time of the node's process.");
  add("cores", &NodeUsage::cores, "The cores that the node may use.");
  add("uptime_seconds", &NodeUsage::uptime_seconds, "The time since the node started.");
  add("shared_process", &NodeUsage::shared_process, "1 if all nodes are in one process, else 0.");
  add("running_queries", &NodeUsage::running_queries, "Queries that run on the node.");
  add("queries_total", &NodeUsage::queries, "Queries that have ended on the node.");
  add("sent_rows_total", &NodeUsage::sent_rows, "Rows that those queries sent to other nodes.");
  add("sent_bytes_total", &NodeUsage::sent_bytes, "Bytes that those queries sent to other nodes.");
}

}  // namespace

std::string MetricsText(const StoreStatus& status, const TotalsByKind& totals, const Guard& guard) {
  Exposition out;
  AddStore(status, out);
  if (status.spare) AddSpareSpace(*status.spare, out);
  AddRequests(totals, out);
  AddGuard(guard, out);
  AddConnections(guard, out);
  AddNodes(status, out);
  return out.Take();
}

}  // namespace atl
