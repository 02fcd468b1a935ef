#include <span>

#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/options/values.h"
#include "cli/terminal/gist.h"
#include "cli/terminal/output.h"
#include "cli/terminal/table.h"
#include "cli/terminal/text.h"
#include "master/service/json.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(The table has the running requests, then the last 20 that have ended, with the
start of each one's text. --json gives all that the server keeps.

Examples:
  atoll activity
  atoll activity --json | jq -r '.running[].text'
)";

constexpr size_t kRecentShown = 20;
constexpr size_t kShownBytes = 60;

absl::Status AddRows(std::span<const RequestRecord> records, Table& table) {
  for (const RequestRecord& record : records) {
    RETURN_IF_ERROR(table.Add({Cat(record.id), std::string(NameOf(record.kind)),
                               std::string(NameOf(record.state)),
                               absl::FormatTime("%H:%M:%S", record.started, absl::LocalTimeZone()),
                               DurationText(absl::Seconds(record.seconds)), WithCommas(record.rows),
                               Gist(record.text, kShownBytes)}));
  }
  return absl::OkStatus();
}

absl::Status WriteForPeople(const Activity& activity, ByteSink& out) {
  const std::span recent(activity.recent);
  Table table({"id", "kind", "state", "started", "time", "rows", "text"}, out);
  RETURN_IF_ERROR(AddRows(activity.running, table));
  RETURN_IF_ERROR(AddRows(recent.first(std::min(recent.size(), kRecentShown)), table));
  return table.Finish();
}

class ActivityCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "activity",
            .summary = "List a server's running and recent requests",
            .options = target_.WithOptions({{"json", "", "Write JSON", Into(json_, ParseSwitch)}}),
            .notes = kNotes};
  }

  absl::Status Check() override { return target_.Check(); }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const Activity activity, store->GetActivity());
    StandardOutput out(interrupts.cancellation());
    return json_ ? out.WriteLast(ActivityAsJson(activity)) : WriteForPeople(activity, out);
  }

 private:
  Target target_{Target::Use::kWatch};
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeActivityCommand() { return std::make_unique<ActivityCommand>(); }

}  // namespace atl::cli
