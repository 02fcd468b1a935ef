#include <unistd.h>

#include "absl/time/clock.h"
#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/options/values.h"
#include "cli/output/dumping.h"
#include "cli/output/output_file.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/rdf/backup/backup_writer.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(A backup is the store at one moment, and the store goes on serving meanwhile.
It is compressed and checksummed, and `atoll restore` puts it on any number of
slaves. FILE is on this machine, and takes its place only when it is whole.

Examples:
  atoll backup monday.backup
  atoll backup - | ssh vault 'cat > monday.backup'
)";

class BackupCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "backup",
            .summary = "Save a whole store in one checksummed file",
            .options = target_.WithOptions({{.name = "file",
                                             .value_name = "FILE|-",
                                             .help = "Where to write; - is standard output",
                                             .set = Into(file_, ParseText),
                                             .required = true,
                                             .positional = true}}),
            .notes = kNotes};
  }

  absl::Status Check() override {
    if (IsStandardOutput(file_) && isatty(STDOUT_FILENO) == 1) {
      return absl::InvalidArgumentError(
          "a backup is binary, and standard output is a terminal: name a file, or use a pipe");
    }
    return target_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const StoreStatus status, store->GetStatus());
    ASSIGN_OR_RETURN(const std::unique_ptr<ByteSink> out, OpenOutput(file_, interrupts));
    const absl::StatusOr<uint64_t> count =
        DumpTo(*MakeBackupWriter(CoverName(status.cover), *out),
               {.total = status.triples, .form = DumpRequest::Form::kStamped}, *store,
               interrupts.cancellation());
    // Unlike the start of a result, the start of a backup is of no use.
    if (IsClosedPipe(count.status())) return At("the backup is incomplete", count.status());
    RETURN_IF_ERROR(count.status());
    Say(Cat("Backed up ", Plural(*count, "statement"), " to ", OutputName(file_), " in ",
            DurationText(absl::Now() - start)));
    return absl::OkStatus();
  }

 private:
  Target target_{Target::Use::kInspect};
  std::string file_;
};

}  // namespace

std::unique_ptr<Command> MakeBackupCommand() { return std::make_unique<BackupCommand>(); }

}  // namespace atl::cli
