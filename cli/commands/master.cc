#include <algorithm>

#include "cli/commands/commands.h"
#include "cli/node/nodes.h"
#include "cli/options/values.h"
#include "cli/server/frontend.h"
#include "master/cluster/starting_layout.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(Nodes may start in any order. Port 0 takes any free port. Once the master
listens, it writes its addresses to standard error, after "http: " and "grpc: ".

Examples:
  atoll master --data master --slaves 127.0.0.1:7481,127.0.0.1:7482
  atoll master --config master.conf
)";

class MasterCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    const auto add_slaves = [this](const std::string& text) {
      return ParseSlaveList(text, frontend_.master().slaves);
    };
    std::vector<Option> options = frontend_.Options({.name = "slaves",
                                                     .value_name = "HOST:PORT,...",
                                                     .help = "Where the slaves listen",
                                                     .set = add_slaves,
                                                     .required = true,
                                                     .repeatable = true});
    options.insert(std::ranges::find(options, "slaves", &Option::name) + 1,
                   {"replicas", "R", "How many slaves hold each shard (new stores: 1)",
                    Into(frontend_.master().replicas, ParseSlaveCount)});
    node_security_.AddOptions(options);
    return {.name = "master",
            .summary = "Run a cluster's master, which plans queries and serves clients",
            .options = std::move(options),
            .notes = kNotes,
            .takes_config = true};
  }

  absl::Status Check() override {
    RETURN_IF_ERROR(node_security_.Check());
    return frontend_.Check();
  }

  absl::Status Rehearse() override {
    const MasterOptions& options = frontend_.master();
    RETURN_IF_ERROR(CheckLayout(options.slaves, options.replicas.value_or(1)));
    RETURN_IF_ERROR(node_security_.Read(/*listens=*/false).status());
    return frontend_.Rehearse();
  }

  absl::Status Run(Interrupts& interrupts) override {
    RETURN_IF_ERROR(frontend_.Prepare(interrupts));
    ASSIGN_OR_RETURN(const TlsCredentials node, node_security_.Read(/*listens=*/false));
    ASSIGN_OR_RETURN(const auto store, StartMaster(frontend_.master(), node));
    return frontend_.Serve(*store, interrupts);
  }

 private:
  Frontend frontend_;
  NodeSecurity node_security_;
};

}  // namespace

std::unique_ptr<Command> MakeMasterCommand() { return std::make_unique<MasterCommand>(); }

}  // namespace atl::cli
