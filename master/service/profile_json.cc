#include <cmath>
#include <nlohmann/json.hpp>

#include "master/service/profile.h"

namespace atl {
namespace {

using Json = nlohmann::ordered_json;

double Rounded(double number) { return std::round(number * 1000) / 1000; }

Json ToJson(const OperatorShare& share) {
  return {{"node", share.node},
          {"estimated_rows", Rounded(share.estimated_rows)},
          {"rows", share.rows},
          {"batches", share.batches},
          {"work_ms", Rounded(share.work_ms)},
          {"idle_ms", Rounded(share.idle_ms)},
          {"start_ms", Rounded(share.start_ms)},
          {"end_ms", Rounded(share.end_ms)}};
}

Json ToJson(const OperatorProfile& step, size_t id, bool ran) {
  Json json = {{"id", id},
               {"name", step.name},
               {"detail", step.detail},
               {"site", step.site},
               {"fragment", step.fragment},
               {"inputs", step.inputs},
               {"columns", step.columns},
               {"estimated_rows", Rounded(step.estimated_rows)}};
  if (!ran) return json;
  const OperatorShare total = step.Total();
  json["rows"] = total.rows;
  json["work_ms"] = Rounded(total.work_ms);
  json["idle_ms"] = Rounded(total.idle_ms);
  Json& nodes = json["nodes"] = Json::array();
  for (const OperatorShare& share : step.shares) nodes.push_back(ToJson(share));
  return json;
}

Json ToJson(const NodeProfile& node, bool ran) {
  Json json = {{"name", node.name}, {"address", node.address}};
  if (!ran) return json;
  json["work_ms"] = Rounded(node.work_ms);
  json["idle_ms"] = Rounded(node.idle_ms);
  return json;
}

Json ToJson(const Traffic& traffic) {
  return {{"from", traffic.from},       {"to", traffic.to},
          {"batches", traffic.batches}, {"rows", traffic.rows},
          {"bytes", traffic.bytes},     {"received_rows", traffic.received_rows}};
}

}  // namespace

std::string ProfileAsJson(const QueryProfile& profile) {
  Json json = {{"id", std::to_string(profile.id)},
               {"ran", profile.ran},
               {"planning_ms", Rounded(profile.planning_ms)}};
  if (profile.ran) {
    json["rows"] = profile.rows;
    json["first_result_ms"] =
        profile.first_result_ms ? Json(Rounded(*profile.first_result_ms)) : Json();
    json["last_result_ms"] = Rounded(profile.last_result_ms);
    json["imbalance"] = Rounded(profile.imbalance);
  }
  for (const NodeProfile& node : profile.nodes) json["nodes"].push_back(ToJson(node, profile.ran));
  for (size_t id = 0; id < profile.operators.size(); ++id)
    json["operators"].push_back(ToJson(profile.operators[id], id, profile.ran));
  if (profile.ran) json["traffic"] = Json::array();
  for (const Traffic& traffic : profile.traffic) json["traffic"].push_back(ToJson(traffic));
  for (const auto& [pattern, alternatives] : profile.expansions)
    json["expansions"].push_back({{"pattern", pattern}, {"alternatives", alternatives}});
  if (!profile.warnings.empty()) json["warnings"] = profile.warnings;
  return json.dump(2, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

}  // namespace atl
