#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "cli/options/command.h"
#include "common/base/address.h"
#include "common/base/log.h"
#include "master/master_options.h"

// The options that the servers have in common, and what they do with them as they start.
namespace atl::cli {

inline constexpr uint16_t kDefaultGrpcPort = 7470;
inline constexpr uint16_t kDefaultHttpPort = 7480;

inline constexpr absl::Duration kTimeToStop = absl::Minutes(1);

struct LogOptions {
  LogLevel level = LogLevel::kInfo;
  LogFormat format = LogFormat::kText;
};

Option LogLevelOption(LogOptions& log);
Option LogFormatOption(LogOptions& log);
Option DataOption(std::filesystem::path& directory);
Option MemoryOption(size_t& bytes);
Option SlaveCountOption(std::optional<size_t>& count);
Option InsecureOption(bool& insecure);
Option AllowLoadOption(MasterOptions& master);

// The options that decide what a master's queries see.
void AddQueryOptions(MasterOptions& master, std::vector<Option>& options);

// For a server without credentials: refuses an address that other machines could reach, unless
// `insecure`. `remedy` names the options that give credentials.
absl::Status CheckExposure(std::string_view option, const Address& address, bool insecure,
                           std::string_view remedy);

// Sets up the log, and the time that a server has to stop.
void BecomeServer(const LogOptions& log, Interrupts& interrupts);

// Says where a server listens: as a bare line, unless every line must be JSON.
void Announce(const LogOptions& log, std::string_view line);

}  // namespace atl::cli
