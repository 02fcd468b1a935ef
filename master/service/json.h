#pragma once

#include <string>
#include <string_view>

#include "master/service/service.h"

// What the command line and HTTP give to programs. docs/monitoring.md lists the fields.
namespace atl {

std::string StatusAsJson(const StoreStatus& status);
std::string SpareAsJson(const SpareStatus& spare);
std::string ActivityAsJson(const Activity& activity);
std::string SessionAsJson(std::string_view name, std::string_view role);
std::string LoadAsJson(const LoadSummary& summary);
std::string PrefixesAsJson(const Prefixes& prefixes);

}  // namespace atl
