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
#include "master/api/http/http_server.h"
#include "master/master_options.h"
#include "master/service/service.h"

// What the servers have in common.
namespace atl::cli {

inline constexpr uint16_t kDefaultGrpcPort = 7470;
inline constexpr uint16_t kDefaultHttpPort = 7480;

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

// Refuses an address that other machines could reach, unless `insecure`.
absl::Status CheckExposure(std::string_view option, const Address& address, bool insecure);

// Sets up the log, and the time that a server has to stop.
void BecomeServer(const LogOptions& log, Interrupts& interrupts);

// Says where a server listens: as a bare line, unless every line must be JSON.
void Announce(const LogOptions& log, std::string_view line);

// A master's options, and its HTTP and gRPC servers.
class Frontend {
 public:
  Frontend();

  // `slaves` is the command's own --slaves.
  std::vector<Option> Options(Option slaves);
  absl::Status Check() const;

  // Serves `store` until a signal comes.
  absl::Status Serve(Service& store, Interrupts& interrupts);

  MasterOptions& master() { return master_; }
  const LogOptions& log() const { return log_; }

 private:
  MasterOptions master_;
  LogOptions log_;
  HttpOptions http_;
  Address http_address_{"127.0.0.1", kDefaultHttpPort};
  Address grpc_address_{"127.0.0.1", kDefaultGrpcPort};
  bool insecure_ = false;
};

}  // namespace atl::cli
