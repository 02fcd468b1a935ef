#include "master/service/json.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "master/service/imbalance.h"
#include "master/service/spellings.h"

namespace atl {
namespace {

using Json = nlohmann::ordered_json;

double Rounded(double number) { return std::round(number * 1e6) / 1e6; }

std::string Spell(const Json& json) {
  return json.dump(2, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

void AddUsage(const NodeUsage& usage, Json& node) {
  node["disk_bytes"] = usage.disk_bytes;
  node["disk_free_bytes"] = usage.disk_free_bytes;
  node["memory_bytes"] = usage.memory_bytes;
  node["memory_limit_bytes"] = usage.memory_limit_bytes;
  node["cpu_seconds"] = Rounded(usage.cpu_seconds);
  node["cores"] = usage.cores;
  node["uptime_seconds"] = Rounded(usage.uptime_seconds);
  node["running_queries"] = usage.running_queries;
  node["queries"] = usage.queries;
  node["sent_rows"] = usage.sent_rows;
  node["sent_bytes"] = usage.sent_bytes;
  node["shared_process"] = usage.shared_process;
}

Json ToJson(const std::vector<RequestRecord>& records) {
  Json list = Json::array();
  for (const RequestRecord& record : records) {
    Json& entry = list.emplace_back();
    entry["id"] = std::to_string(record.id);
    entry["kind"] = NameOf(record.kind);
    entry["text"] = record.text;
    entry["started"] =
        absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", record.started, absl::UTCTimeZone());
    entry["seconds"] = Rounded(record.seconds);
    entry["rows"] = record.rows;
    entry["state"] = NameOf(record.state);
    if (!record.error.empty()) entry["error"] = record.error;
    if (!record.caller.empty()) entry["caller"] = record.caller;
  }
  return list;
}

Json ToJson(const SpareStatus& spare) {
  Json structures = Json::array();
  for (const SpareStructure& structure : spare.structures) {
    structures.push_back({{"id", structure.id},
                          {"kind", kSpareKindNames[static_cast<size_t>(structure.kind)]},
                          {"description", structure.description},
                          {"bytes", structure.bytes},
                          {"uses", structure.uses},
                          {"saved_seconds", Rounded(structure.saved_seconds)},
                          {"pinned", structure.pinned}});
  }
  return {{"budget_bytes", spare.budget_bytes},
          {"used_bytes", spare.used_bytes},
          {"kinds", NamesOf(spare.kinds)},
          {"hops", spare.hops},
          {"settled", spare.settled},
          {"built", spare.built},
          {"evicted", spare.evicted},
          {"retired", spare.retired},
          {"saved_seconds", Rounded(spare.saved_seconds)},
          {"structures", structures}};
}

}  // namespace

std::string StatusAsJson(const StoreStatus& status) {
  Json store = {{"triples", status.triples},   {"terms", status.terms},
                {"version", status.version},   {"cover", CoverName(status.cover)},
                {"replicas", status.replicas}, {"imbalance", Rounded(StorageImbalance(status))}};
  if (const auto& progress = status.repartition) {
    store["repartition"] = {{"phase", progress->phase_name()},
                            {"statements", progress->statements},
                            {"fraction", Rounded(progress->fraction)}};
  }
  if (!status.release.empty()) store["release"] = status.release;
  if (status.master) AddUsage(*status.master, store["master"]);
  Json& slaves = store["slaves"] = Json::array();
  for (const SlaveStatus& slave : status.slaves) {
    Json& entry = slaves.emplace_back();
    entry["address"] = slave.address;
    entry["up"] = slave.up;
    entry["triples"] = slave.triples;
    entry["covered"] = slave.covered;
    if (!slave.up) entry["problem"] = slave.problem;
    if (slave.usage) AddUsage(*slave.usage, entry);
  }
  if (status.spare) store["spare"] = ToJson(*status.spare);
  return Spell(store);
}

std::string SpareAsJson(const SpareStatus& spare) { return Spell(ToJson(spare)); }

std::string ActivityAsJson(const Activity& activity) {
  return Spell({{"running", ToJson(activity.running)}, {"recent", ToJson(activity.recent)}});
}

std::string SessionAsJson(std::string_view name, std::string_view role) {
  Json session = {{"role", role}};
  if (!name.empty()) session["name"] = name;
  return Spell(session);
}

std::string LoadAsJson(const LoadSummary& summary) {
  const LoadReport& report = summary.report;
  Json phases = Json::array();
  for (const auto& [name, seconds] : report.phases)
    phases.push_back({{"name", name}, {"seconds", Rounded(seconds)}});
  return Spell({{"statements", summary.statements},
                {"added", summary.added},
                {"removed", summary.removed},
                {"skipped", summary.skipped},
                {"passed_over", summary.passed_over},
                {"passed_over_names", summary.passed_over_names},
                {"triples", summary.counted ? Json(summary.triples) : Json()},
                {"phases", phases},
                {"slave_triples", report.slave_triples},
                {"imbalance", Rounded(report.imbalance)},
                {"edges_cut", report.edges_cut ? Json(Rounded(*report.edges_cut)) : Json()}});
}

std::string PrefixesAsJson(const Prefixes& prefixes) {
  Json json = Json::object();
  for (const auto& [name, iri] : prefixes) json[name] = iri;
  return Spell(json);
}

}  // namespace atl
