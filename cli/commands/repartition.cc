#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/text.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(Queries and writes go on meanwhile, and no source file is needed. The new layout
is built beside the old one, so the slaves need room for both. If the command
is interrupted or fails, the old layout stays whole.

What is not given stays as it is. With no option, the store is divided afresh,
which evens out what later writes have brought.

Examples:
  atoll repartition --cover mincut
  atoll repartition --cover mincut --by-workload --hops 1
  atoll repartition --slaves 10.0.0.7:7481,10.0.0.8:7481 --replicas 2
  atoll repartition --data store --slaves 8
)";

absl::StatusOr<size_t> ParseHops(std::string_view text) { return ParseCount(text, 0, kMostHops); }

LoadProgress AsLoadProgress(const RepartitionProgress& progress) {
  using enum LoadProgress::Phase;
  // In the order of RepartitionProgress::Phase.
  constexpr std::array kPhases = {kPlacing, kReading, kIndexing, kCommitting};
  return {kPhases[static_cast<size_t>(progress.phase)], progress.statements, progress.fraction};
}

class RepartitionCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {
        .name = "repartition",
        .summary = "Move a store to another cover, set of slaves or replica count",
        .options = target_.WithOptions({
            {"cover", "COVER", "hash, hierarchical or mincut", Into(request_.cover, ParseCover)},
            {.name = "slaves",
             .value_name = "HOST:PORT,...|N",
             .help = "The new slaves; a count for serve or --data",
             .set = [this](const std::string& text) { return SetSlaves(text); },
             .repeatable = true},
            {"replicas", "R", "How many slaves hold each shard",
             Into(request_.replicas, ParseSlaveCount)},
            {"hops", "N", "Copy to each shard what is within N links",
             Into(request_.hops, ParseHops)},
            {"by-workload", "", "For mincut: keep the links that queries follow",
             Into(request_.by_workload, ParseSwitch)},
        }),
        .notes = kNotes};
  }

  absl::Status Check() override {
    if (request_.by_workload && request_.cover && *request_.cover != CoverKind::kMinCut)
      return absl::InvalidArgumentError("--by-workload is only for --cover mincut");
    return target_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const StoreStatus status, Repartition(*store, interrupts.cancellation()));
    Say(Cat("Repartitioned ", Plural(status.triples, "triple"), " in ",
            DurationText(absl::Now() - start), ": ", CoverName(status.cover), " cover, ",
            Plural(status.slaves.size(), "slave"), ", ", Plural(status.replicas, "replica"),
            " of each shard", request_.hops ? Cat(", ", Plural(*request_.hops, "hop")) : ""));
    return absl::OkStatus();
  }

 private:
  absl::Status SetSlaves(const std::string& text) {
    if (text.empty() || !std::ranges::all_of(text, absl::ascii_isdigit))
      return ParseSlaveList(text, request_.slaves);
    return Into(request_.slave_count, ParseSlaveCount)(text);
  }

  absl::StatusOr<StoreStatus> Repartition(Service& store, Cancellation& cancellation) {
    ASSIGN_OR_RETURN(const StoreStatus before, store.GetStatus());
    ProgressBar bar(ProgressState{.activity = "Moving", .total_statements = before.triples});
    RepartitionRequest request = request_;
    request.progress = [&bar](const RepartitionProgress& now) { bar.Report(AsLoadProgress(now)); };
    return store.Repartition(request, cancellation);
  }

  Target target_{Target::Use::kInspect};
  RepartitionRequest request_;
};

}  // namespace

std::unique_ptr<Command> MakeRepartitionCommand() { return std::make_unique<RepartitionCommand>(); }

}  // namespace atl::cli
