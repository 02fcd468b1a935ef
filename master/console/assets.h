#pragma once

#include <span>
#include <string_view>

namespace atl {

// A file of the admin console. The build makes them, and cmake/EmbedConsole.cmake defines these.
struct ConsoleAsset {
  std::string_view name;
  std::string_view content;
};

std::span<const ConsoleAsset> ConsoleAssets();

// Changes whenever any asset does. index.html asks for the others as console/NAME?v=VERSION.
std::string_view ConsoleVersion();

}  // namespace atl
