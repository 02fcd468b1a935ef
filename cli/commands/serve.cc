#include <optional>

#include "cli/commands/commands.h"
#include "cli/node/nodes.h"
#include "cli/server/frontend.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(Port 0 takes any free port. Once the server listens, it writes its addresses to
standard error, after "http: " and "grpc: ". Ctrl-C stops it at once. SIGTERM
first lets running requests finish.

Examples:
  atoll serve --data store
  atoll serve --data store --slaves 4 --memory 8G --timeout 60
  atoll serve --data store --http 0.0.0.0:7480 --tokens tokens \
    --tls-cert server.crt --tls-key server.key
  atoll serve --config atoll.conf
)";

class ServeCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "serve",
            .summary = "Run a whole store, master and slaves, in one process",
            .options = frontend_.Options(SlaveCountOption(slave_count_)),
            .notes = kNotes,
            .takes_config = true};
  }

  absl::Status Check() override { return frontend_.Check(); }
  absl::Status Rehearse() override { return frontend_.Rehearse(); }

  absl::Status Run(Interrupts& interrupts) override {
    RETURN_IF_ERROR(frontend_.Prepare(interrupts));
    ASSIGN_OR_RETURN(const auto store, StartEmbedded(frontend_.master(), slave_count_));
    return frontend_.Serve(*store, interrupts);
  }

 private:
  Frontend frontend_;
  std::optional<size_t> slave_count_;
};

}  // namespace

std::unique_ptr<Command> MakeServeCommand() { return std::make_unique<ServeCommand>(); }

}  // namespace atl::cli
