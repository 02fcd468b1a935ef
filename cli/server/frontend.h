#pragma once

#include <vector>

#include "cli/security/credential_options.h"
#include "cli/server/server_options.h"
#include "master/api/http/http_server.h"
#include "master/service/service.h"

namespace atl::cli {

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
