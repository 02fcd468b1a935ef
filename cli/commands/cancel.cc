#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/terminal/output.h"
#include "master/service/spellings.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(The request stops on every node, and its client is told why. A write leaves
nothing behind, unless it has begun to commit. The exit status is 1 if the
request is not running.

Examples:
  atoll activity
  atoll cancel 1000000042
)";

class CancelCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "cancel",
            .summary = "Stop a request that a server is running",
            .options = target_.WithOptions({{.name = "id",
                                             .value_name = "ID",
                                             .help = "As `atoll activity` shows it",
                                             .set = Into(id_, ParseRequestId),
                                             .required = true,
                                             .positional = true}}),
            .notes = kNotes};
  }

  absl::Status Check() override { return target_.Check(); }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    RETURN_IF_ERROR(store->Cancel(id_));
    Say(Cat("Asked request ", id_, " to stop"));
    return absl::OkStatus();
  }

 private:
  Target target_{Target::Use::kWatch};
  RequestId id_ = 0;
};

}  // namespace

std::unique_ptr<Command> MakeCancelCommand() { return std::make_unique<CancelCommand>(); }

}  // namespace atl::cli
