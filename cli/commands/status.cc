#include <nlohmann/json.hpp>

#include "cli/commands/commands.h"
#include "cli/commands/target.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/table.h"
#include "cli/terminal/text.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(The exit status is 0 whenever the master answers, even if a slave is down.

Examples:
  atoll status
  atoll status --json | jq .triples
)";

std::string ToJson(const StoreStatus& status) {
  using Json = nlohmann::ordered_json;
  Json slaves = Json::array();
  for (const SlaveStatus& slave : status.slaves) {
    Json entry = {{"address", slave.address}, {"up", slave.up}, {"triples", slave.triples}};
    if (!slave.up) entry["problem"] = slave.problem;
    slaves.push_back(entry);
  }
  const Json store = {{"triples", status.triples},
                      {"terms", status.terms},
                      {"version", status.version},
                      {"cover", CoverName(status.cover)},
                      {"slaves", slaves}};
  return store.dump(2, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

absl::Status WriteForPeople(const StoreStatus& status, ByteSink& out) {
  RETURN_IF_ERROR(out.Write(
      Cat("Triples: ", WithCommas(status.triples), "\nTerms:   ", WithCommas(status.terms),
          "\nCover:   ", CoverName(status.cover), "\nVersion: ", status.version, "\n\n")));
  Table table({"slave", "triples", "state"}, out);
  for (const SlaveStatus& slave : status.slaves) {
    RETURN_IF_ERROR(table.Add(
        {slave.address, WithCommas(slave.triples), slave.up ? "up" : "down: " + slave.problem}));
  }
  return table.Finish();
}

class StatusCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "status",
            .summary = "Show a store's size, its cover and its slaves",
            .options = target_.WithOptions({{"json", "", "Write JSON", Into(json_, ParseSwitch)}}),
            .notes = kNotes};
  }

  absl::Status Check() override { return target_.Check(); }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const StoreStatus status, store->GetStatus());
    StandardOutput out(interrupts.cancellation());
    return json_ ? out.WriteLast(ToJson(status)) : WriteForPeople(status, out);
  }

 private:
  Target target_{Target::Use::kInspect};
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeStatusCommand() { return std::make_unique<StatusCommand>(); }

}  // namespace atl::cli
