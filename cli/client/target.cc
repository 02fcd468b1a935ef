#include "cli/client/target.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "cli/input/file_loader.h"
#include "cli/input/input_file.h"
#include "cli/node/nodes.h"
#include "cli/options/memory.h"
#include "cli/options/values.h"
#include "cli/server/server_options.h"
#include "cli/terminal/output.h"
#include "common/base/status.h"
#include "master/api/grpc/grpc_client.h"

namespace atl::cli {

Target::Target(Use use) : use_(use) { master_.memory_bytes = DefaultMemory(); }

Target::~Target() {
  store_.reset();
  std::error_code ignored;
  if (!scratch_.empty()) std::filesystem::remove_all(scratch_, ignored);
}

std::vector<Option> Target::WithOptions(std::vector<Option> options) {
  options.push_back({"server", "HOST:PORT",
                     Cat("Default: $ATOLL_SERVER, or 127.0.0.1:", kDefaultGrpcPort),
                     Into(server_, ParseAddress)});
  security_.AddOptions(options);
  if (use_ == Use::kWatch) return options;
  options.push_back({"data", "DIR", "Open a store in this process, with no server",
                     Into(master_.directory, ParseText)});
  if (takes_files()) {
    options.push_back({.name = "from",
                       .value_name = "FILE",
                       .help = "Query this file, with no store (repeatable)",
                       .set = Onto(from_, ParseText),
                       .repeatable = true});
  }
  for (Option& option : InProcessOptions()) {
    option.set = [this, name = option.name, set = option.set](const std::string& value) {
      in_process_option_ = name;
      return set(value);
    };
    options.push_back(std::move(option));
  }
  return options;
}

Option Target::AuthorisationsOption() {
  return {"authorisations", "A,B|*", "See these labels (default: the token's)",
          Into(access_.claimed, ParseAuthorisations)};
}

std::vector<Option> Target::InProcessOptions() {
  std::vector<Option> options = {MemoryOption(master_.memory_bytes)};
  if (use_ != Use::kInspect) options.push_back(SlaveCountOption(slave_count_));
  if (takes_files() || use_ == Use::kUpdate) AddQueryOptions(master_, options);
  if (use_ == Use::kShell || use_ == Use::kUpdate) options.push_back(AllowLoadOption(master_));
  return options;
}

absl::Status Target::Check() {
  const std::array chosen = {server_.has_value(), !master_.directory.empty(), !from_.empty()};
  const char* in_process = takes_files() ? "--data or --from" : "--data";
  if (std::ranges::count(chosen, true) > 1) {
    return absl::InvalidArgumentError(Cat("name one store: either --server or ", in_process));
  }
  if (!master_.directory.empty() || !from_.empty()) {
    if (!security_.given()) return absl::OkStatus();
    return absl::InvalidArgumentError(
        Cat("a token and TLS go with a server, not with ", in_process));
  }
  RETURN_IF_ERROR(security_.Check());
  if (!in_process_option_.empty()) {
    return absl::InvalidArgumentError(
        Cat("--", in_process_option_, " goes with ", in_process, "; a server has its own"));
  }
  if (server_) return absl::OkStatus();
  const char* variable = std::getenv("ATOLL_SERVER");
  if (variable == nullptr || *variable == '\0') {
    server_ = Address{"127.0.0.1", kDefaultGrpcPort};
    return absl::OkStatus();
  }
  return At("ATOLL_SERVER", Into(server_, ParseAddress)(variable));
}

absl::StatusOr<Service*> Target::Open(Interrupts& interrupts, const DocumentInfo& files) {
  if (server_) {
    RETURN_IF_ERROR(OpenServer(*server_, interrupts));
  } else {
    RETURN_IF_ERROR(from_.empty() ? OpenDirectory() : OpenScratch(interrupts, files));
  }
  return store_.get();
}

bool Target::reads_standard_input() const { return std::ranges::count(from_, kStandardInput) > 0; }

std::string Target::Describe() const {
  return server_ ? "at " + server_->ToString() : "in " + EscapeLine(master_.directory.native());
}

absl::Status Target::OpenServer(const Address& address, Interrupts& interrupts) {
  ASSIGN_OR_RETURN(const ClientCredentials credentials, security_.Read(interrupts.cancellation()));
  auto client = ConnectToMaster(address, interrupts.cancellation(), credentials);
  if (absl::IsUnavailable(client.status()) && use_ != Use::kWatch) {
    return absl::UnavailableError(
        Cat(client.status().message(),
            "\nStart one with `atoll serve --data DIR`, give a master's gRPC address (not its HTTP "
            "one)\nwith --server, or open a store without a server with --data DIR."));
  }
  ASSIGN_OR_RETURN(store_, std::move(client));
  return absl::OkStatus();
}

absl::Status Target::OpenDirectory() {
  if (use_ != Use::kLoad && use_ != Use::kUpdate && !HoldsEmbeddedStore(master_.directory)) {
    return absl::NotFoundError(
        Cat(master_.directory.native(),
            " holds no store. `atoll load --data` and `atoll serve` make one; a cluster is reached "
            "with --server"));
  }
  ASSIGN_OR_RETURN(store_, StartEmbedded(master_, slave_count_));
  return absl::OkStatus();
}

absl::Status Target::OpenScratch(Interrupts& interrupts, const DocumentInfo& files) {
  ASSIGN_OR_RETURN(const LoadPlan plan, PlanAndReport(from_));
  ASSIGN_OR_RETURN(scratch_, MakeScratchFolder());
  interrupts.RemoveOnForcedExit(scratch_);
  master_.directory = scratch_;
  ASSIGN_OR_RETURN(store_, StartEmbedded(master_, slave_count_));
  return LoadFiles(plan, files, {}, *store_, interrupts).status();
}

}  // namespace atl::cli
