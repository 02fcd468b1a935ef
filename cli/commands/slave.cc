#include "cli/commands/commands.h"
#include "cli/node/nodes.h"
#include "cli/options/memory.h"
#include "cli/security/credential_options.h"
#include "cli/server/server_options.h"
#include "common/base/log.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(Port 0 takes any free port. Once the slave listens, it writes its address to
standard error, after "listen: ".

Examples:
  atoll slave --data slave-1 --listen 127.0.0.1:7481
  atoll slave --data /srv/atoll --listen 10.0.0.7:7481 --memory 32G \
    --node-cert node.crt --node-key node.key --node-ca ca.crt
)";

class SlaveCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    std::vector<Option> options = {DataOption(directory_),
                                   {.name = "listen",
                                    .value_name = "HOST:PORT",
                                    .help = "For the master and the other slaves",
                                    .set = Into(address_, ParseAddress),
                                    .required = true},
                                   MemoryOption(memory_bytes_),
                                   LogLevelOption(log_),
                                   LogFormatOption(log_)};
    security_.AddOptions(options);
    options.push_back(InsecureOption(insecure_));
    return {.name = "slave",
            .summary = "Run a cluster's slave, which holds a share of the triples",
            .options = std::move(options),
            .notes = kNotes,
            .takes_config = true};
  }

  absl::Status Check() override {
    RETURN_IF_ERROR(security_.Check());
    if (security_.given()) return absl::OkStatus();
    return CheckExposure("--listen", address_, insecure_, "--node-cert, --node-key and --node-ca");
  }

  absl::Status Rehearse() override { return security_.Read(/*listens=*/true).status(); }

  absl::Status Run(Interrupts& interrupts) override {
    BecomeServer(log_, interrupts);
    ASSIGN_OR_RETURN(const TlsCredentials node, security_.Read(/*listens=*/true));
    ASSIGN_OR_RETURN(const auto slave,
                     StartSlave(directory_, address_.ToString(), memory_bytes_, node));
    address_.port = static_cast<uint16_t>(slave->port());
    Announce(log_, Cat("listen: ", address_.ToString()));
    interrupts.WaitForSignal();
    Log(LogLevel::kInfo, "stopping");
    return absl::OkStatus();
  }

 private:
  std::filesystem::path directory_;
  Address address_;
  size_t memory_bytes_ = DefaultMemory();
  LogOptions log_;
  NodeSecurity security_;
  bool insecure_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeSlaveCommand() { return std::make_unique<SlaveCommand>(); }

}  // namespace atl::cli
