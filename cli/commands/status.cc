#include "absl/strings/str_format.h"
#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/table.h"
#include "cli/terminal/text.h"
#include "master/service/imbalance.h"
#include "master/service/json.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(The exit status is 0 whenever the master answers, even if a slave is down.

Examples:
  atoll status
  atoll status --json | jq .triples
)";

// Disk, free disk, memory, running queries and uptime. Blank if they are not known.
std::vector<std::string> UsageCells(const std::optional<NodeUsage>& usage, bool is_master) {
  if (!usage) return std::vector<std::string>(5);
  const bool has_own_memory = is_master || !usage->shared_process;
  return {BytesText(usage->disk_bytes), BytesText(usage->disk_free_bytes),
          has_own_memory ? BytesText(usage->memory_bytes) : "shared",
          WithCommas(usage->running_queries), DurationText(absl::Seconds(usage->uptime_seconds))};
}

std::vector<std::string> Row(std::string node, std::string triples, std::vector<std::string> usage,
                             std::string state) {
  usage.insert(usage.begin(), {std::move(node), std::move(triples)});
  usage.push_back(std::move(state));
  return usage;
}

std::string StateOf(const SlaveStatus& slave) {
  if (slave.up) return "up";
  return Cat(slave.covered ? "down, covered by replicas: " : "down: ", slave.problem);
}

std::string SpareSummary(const SpareStatus& spare) {
  const std::string hops = spare.hops > 0 ? Cat(", ", Plural(spare.hops, "hop")) : "";
  if (spare.budget_bytes == 0) return Cat("off", hops);
  return Cat(BytesText(spare.used_bytes), " of ", BytesText(spare.budget_bytes), " used, ",
             DurationText(absl::Seconds(spare.saved_seconds)), " saved", hops);
}

std::string Totals(const StoreStatus& status) {
  std::string text =
      Cat("Triples: ", WithCommas(status.triples), "\nTerms:   ", WithCommas(status.terms),
          "\nCover:   ", CoverName(status.cover), "\nVersion: ", status.version, "\n");
  if (status.replicas > 1) text += Cat("Replicas: ", status.replicas, "\n");
  if (status.spare) text += Cat("Spare space: ", SpareSummary(*status.spare), "\n");
  if (const auto& progress = status.repartition) {
    text += Cat("Repartition: ", progress->phase_name(), ", ",
                Plural(progress->statements, "statement"), " moved\n");
  }
  return text;
}

absl::Status WriteSlaves(const StoreStatus& status, ByteSink& out) {
  RETURN_IF_ERROR(out.Write(Totals(status) + "\n"));
  Table table({"slave", "triples", "state"}, out);
  for (const SlaveStatus& slave : status.slaves)
    RETURN_IF_ERROR(table.Add({slave.address, WithCommas(slave.triples), StateOf(slave)}));
  return table.Finish();
}

absl::Status WriteUsage(const StoreStatus& status, ByteSink& out) {
  RETURN_IF_ERROR(out.Write(
      Cat(Totals(status), status.release.empty() ? "" : Cat("Release: ", status.release, "\n"),
          absl::StrFormat("Imbalance: %.2f\n\n", StorageImbalance(status)))));
  Table table({"node", "triples", "disk", "free", "memory", "running", "uptime", "state"}, out);
  RETURN_IF_ERROR(
      table.Add(Row("master", "", UsageCells(status.master, /*is_master=*/true), "up")));
  for (const SlaveStatus& slave : status.slaves) {
    RETURN_IF_ERROR(table.Add(Row(slave.address, WithCommas(slave.triples),
                                  UsageCells(slave.usage, /*is_master=*/false), StateOf(slave))));
  }
  return table.Finish();
}

class StatusCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {
        .name = "status",
        .summary = "Show a store's size, its cover and its nodes",
        .options = target_.WithOptions({{"json", "", "Write JSON", Into(json_, ParseSwitch)},
                                        {"usage", "", "Show each node's disk, memory and queries",
                                         Into(usage_, ParseSwitch)}}),
        .notes = kNotes};
  }

  absl::Status Check() override { return target_.Check(); }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const StoreStatus status, store->GetStatusWithUsage());
    StandardOutput out(interrupts.cancellation());
    if (json_) return out.WriteLast(StatusAsJson(status));
    return usage_ ? WriteUsage(status, out) : WriteSlaves(status, out);
  }

 private:
  Target target_{Target::Use::kInspect};
  bool json_ = false;
  bool usage_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeStatusCommand() { return std::make_unique<StatusCommand>(); }

}  // namespace atl::cli
