#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "cli/commands/security.h"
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

// For a server without credentials: refuses an address that other machines could reach, unless
// `insecure`. `remedy` names the options that give credentials.
absl::Status CheckExposure(std::string_view option, const Address& address, bool insecure,
                           std::string_view remedy);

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
  absl::Status Rehearse() const;

  // Becomes a server, and reads the certificates and tokens. Call it before the store starts.
  absl::Status Prepare(Interrupts& interrupts);

  // Serves `store` until a signal comes. Unless that is Ctrl-C, running requests may then finish.
  absl::Status Serve(Service& store, Interrupts& interrupts);

  MasterOptions& master() { return master_; }

 private:
  void AddLimitOptions(std::vector<Option>& options);
  void Drain(Guard& guard) const;

  MasterOptions master_;
  LogOptions log_;
  HttpOptions http_;
  Address http_address_{"127.0.0.1", kDefaultHttpPort};
  Address grpc_address_{"127.0.0.1", kDefaultGrpcPort};
  ServerSecurity security_;
  Tokens tokens_;
  AdmissionLimits admission_;
  absl::Duration drain_timeout_ = absl::Seconds(30);
  bool insecure_ = false;
};

}  // namespace atl::cli
