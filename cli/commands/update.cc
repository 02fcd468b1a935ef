#include <utility>

#include "cli/client/request_text.h"
#include "cli/client/target.h"
#include "cli/client/updating.h"
#include "cli/commands/commands.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(Operations that are joined by ; make one transaction: all of them happen, or
none. It is durable once it is reported.

Examples:
  atoll update 'INSERT DATA { <urn:ann> <urn:knows> <urn:bob> }'
  atoll update --data store --file rename.ru
)";

class UpdateCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "update",
            .summary = "Change a store with SPARQL Update",
            .options = text_.BeforeOptions(target_.WithOptions({
                {"timeout", "SECONDS", "Give up an update that takes longer",
                 Into(timeout_, ParseTimeout)},
                {"label", "LABEL", "For inserted triples, such as 'staff&(hr|audit)'",
                 Into(label_, ParseLabel)},
                target_.AuthorisationsOption(),
                {"base", "IRI", "Resolves relative IRIs", Into(file_.base, ParseAbsoluteIri)},
                {"encoding", "NAME", "Such as latin1 (default: UTF-8 or UTF-16)",
                 Into(file_.encoding, ParseEncoding)},
            })),
            .notes = kNotes};
  }

  absl::Status Check() override {
    RETURN_IF_ERROR(text_.Check());
    return target_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(QueryRequest request, text_.Read(file_, interrupts));
    request.timeout = timeout_;
    request.access = target_.access();
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    const absl::StatusOr<std::string> summary =
        RunUpdate(*store, {std::move(request), label_}, interrupts.cancellation());
    if (summary.ok()) Say(*summary);
    return text_.Locate(summary.status());
  }

 private:
  Target target_{Target::Use::kUpdate};
  RequestText text_{"update"};
  DocumentInfo file_;
  std::string label_;
  absl::Duration timeout_ = absl::InfiniteDuration();
};

}  // namespace

std::unique_ptr<Command> MakeUpdateCommand() { return std::make_unique<UpdateCommand>(); }

}  // namespace atl::cli
