#include "absl/strings/str_join.h"
#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/options/values.h"
#include "cli/terminal/gist.h"
#include "cli/terminal/output.h"
#include "cli/terminal/table.h"
#include "cli/terminal/text.h"
#include "master/service/json.h"
#include "master/service/spellings.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(The kinds are copies, neighbours, joins, results and statistics. A change lasts
until the master stops, and a smaller budget frees its space at once. Under
tokens, only an admin may make one, or see the structures.

Examples:
  atoll spare-space
  atoll spare-space 2G --for copies,joins
  atoll spare-space 0
)";

constexpr const char* kHiddenNote =
    "\nStructures are listed only for an admin, and on a store with labels for one with *.\n";

std::string Totals(const SpareStatus& spare) {
  const std::string hops = spare.hops > 0 ? Cat("Hops:    ", spare.hops, "\n") : "";
  if (spare.budget_bytes == 0)
    return Cat("Budget:  0, so the optimiser is off; `atoll spare-space SIZE` turns it on\n", hops);
  return Cat("Budget:  ", BytesText(spare.budget_bytes), " on each slave\n",
             Cat("Used:    ", BytesText(spare.used_bytes), " on the fullest\n"),
             Cat("For:     ", absl::StrJoin(NamesOf(spare.kinds), ", "), "\n"), hops,
             Cat("State:   ", spare.settled ? "settled" : "adapting", "\n"),
             Cat("Built:   ", WithCommas(spare.built), "\n"),
             Cat("Evicted: ", WithCommas(spare.evicted), "\n"),
             Cat("Retired: ", WithCommas(spare.retired), "\n"),
             Cat("Saved:   ", DurationText(absl::Seconds(spare.saved_seconds)), "\n"));
}

// A result's is the text of its query.
std::string DescriptionOf(const SpareStructure& structure) {
  constexpr size_t kShownBytes = 100;
  return structure.kind == SpareKind::kResults ? Gist(structure.description, kShownBytes)
                                               : structure.description;
}

absl::Status WriteForPeople(const SpareStatus& spare, ByteSink& out) {
  if (spare.structures.empty()) {
    const bool hidden = spare.built > spare.evicted + spare.retired;
    return out.WriteLast(Totals(spare) + (hidden ? kHiddenNote : ""));
  }
  RETURN_IF_ERROR(out.Write(Totals(spare) + "\n"));
  Table table({"id", "kind", "size", "uses", "saved", "description"}, out);
  for (const SpareStructure& structure : spare.structures) {
    RETURN_IF_ERROR(table.Add({structure.id == 0 ? "" : Cat(structure.id),
                               Cat(kSpareKindNames[static_cast<size_t>(structure.kind)],
                                   structure.pinned ? " (pinned)" : ""),
                               BytesText(structure.bytes), WithCommas(structure.uses),
                               DurationText(absl::Seconds(structure.saved_seconds)),
                               DescriptionOf(structure)}));
  }
  return table.Finish();
}

class SpareSpaceCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {
        .name = "spare-space",
        .summary = "Show or change the disk that a server spends on speed",
        .options = target_.WithOptions({{.name = "size",
                                         .value_name = "[SIZE]",
                                         .help = "The new budget on each slave; 0 for none",
                                         .set = Into(settings_.budget_bytes, ParseSize),
                                         .positional = true},
                                        {"for", "KINDS", "What to spend it on, with commas, or all",
                                         Into(settings_.kinds, ParseSpareKinds)},
                                        {"json", "", "Write JSON", Into(json_, ParseSwitch)}}),
        .notes = kNotes};
  }

  absl::Status Check() override { return target_.Check(); }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const SpareStatus spare, Ask(*store));
    StandardOutput out(interrupts.cancellation());
    return json_ ? out.WriteLast(SpareAsJson(spare)) : WriteForPeople(spare, out);
  }

 private:
  // Only a change needs an admin.
  absl::StatusOr<SpareStatus> Ask(Service& store) const {
    if (settings_.budget_bytes || settings_.kinds) return store.SetSpareSpace(settings_);
    ASSIGN_OR_RETURN(const StoreStatus status, store.GetStatusWithUsage());
    return status.spare.value_or(SpareStatus{.kinds = {}});
  }

  Target target_{Target::Use::kWatch};
  SpareSettings settings_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeSpareSpaceCommand() { return std::make_unique<SpareSpaceCommand>(); }

}  // namespace atl::cli
