#include "master/api/guard/rules.h"

#include <algorithm>
#include <array>

namespace atl {
namespace {

using enum Role;

struct Rule {
  std::string_view action;
  Role role;
};

constexpr auto kRules = std::to_array<Rule>({
    {"GET /sparql", kRead},
    {"POST /sparql", kRead},
    {"GET /store", kRead},
    {"PUT /store", kWrite},
    {"POST /store", kWrite},
    {"DELETE /store", kWrite},
    {"GET /health", kNone},
    {"GET /metrics", kRead},
    {"GET /api/session", kRead},
    {"GET /api/status", kRead},
    {"GET /api/prefixes", kRead},
    {"GET /api/activity", kRead},  // Caller keeps the requests of others to an admin.
    {"DELETE /api/activity/ID", kAdmin},
    {"PUT /api/spare-space", kAdmin},
    {"GET /api/backup", kAdmin},
    {"POST /api/backup/ticket", kAdmin},
    {"GET /", kNone},  // The console's own files, which hold no data.

    {"/atoll.v1.Atoll/Query", kRead},
    {"/atoll.v1.Atoll/Dump", kRead},
    {"/atoll.v1.Atoll/Status", kRead},
    {"/atoll.v1.Atoll/Update", kWrite},
    {"/atoll.v1.Atoll/Load", kWrite},
    {"/atoll.v1.Monitor/Explain", kRead},
    {"/atoll.v1.Monitor/Profile", kRead},
    {"/atoll.v1.Monitor/Activity", kRead},
    {"/atoll.v1.Monitor/Cancel", kAdmin},
    {"/atoll.v1.Monitor/Usage", kRead},
    {"/atoll.v1.Admin/Repartition", kAdmin},
    {"/atoll.v1.Admin/SetSpareSpace", kAdmin},
    {"/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", kRead},
    {"/grpc.health.v1.Health/Check", kNone},
    {"/grpc.health.v1.Health/Watch", kNone},

    // What only the content of a request tells.
    {"write", kWrite},
    {"backup", kAdmin},
    {"restore", kAdmin},
});

}  // namespace

std::optional<Role> RoleFor(std::string_view action) {
  const auto rule = std::ranges::find(kRules, action, &Rule::action);
  return rule == kRules.end() ? std::nullopt : std::optional(rule->role);
}

}  // namespace atl
