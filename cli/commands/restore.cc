#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/time/clock.h"
#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/input/input_file.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/text.h"
#include "common/rdf/backup/backup_reader.h"
#include "common/rdf/read/characters.h"

namespace atl::cli {
namespace {

constexpr size_t kCheckBytes = 1 << 20;

constexpr const char* kNotes =
    R"(A restore is one transaction, onto any number of slaves. A damaged backup
changes nothing. FILE is on this machine, and comes from `atoll backup`.

Examples:
  atoll restore --check monday.backup
  atoll restore --data new-store --slaves 4 monday.backup
  atoll backup --server old:7470 - | atoll restore --replace -
)";

// Moves the bar as the backup is read.
class TrackedBackup final : public ByteSource {
 public:
  TrackedBackup(BackupReader& backup, ProgressBar& bar) : backup_(backup), bar_(bar) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    const uint64_t before = backup_.bytes_read();
    absl::StatusOr<size_t> size = backup_.Read(buffer, capacity);
    bar_.AddBytes(backup_.bytes_read() - before);
    return size;
  }

 private:
  BackupReader& backup_;
  ProgressBar& bar_;
};

class RestoreCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "restore",
            .summary = "Fill a store from a backup",
            .options = target_.WithOptions({
                {.name = "file",
                 .value_name = "FILE|-",
                 .help = "The backup; - is standard input",
                 .set = Into(file_, ParseText),
                 .required = true,
                 .positional = true},
                {"replace", "", "Delete what the store holds; else it must be empty",
                 Into(replace_, ParseSwitch)},
                {"cover", "COVER", "hash, hierarchical or mincut (default: the backup's)",
                 Into(cover_, ParseCover)},
                {"check", "", "Only verify the backup, with no store", Into(check_, ParseSwitch)},
            }),
            .notes = kNotes};
  }

  absl::Status Check() override { return target_.Check(); }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(auto bytes, OpenInput(file_, interrupts.cancellation()));
    ASSIGN_OR_RETURN(const auto backup, BackupReader::Open(std::move(bytes), InputName(file_)));
    ASSIGN_OR_RETURN(const std::string summary,
                     check_ ? Verify(*backup) : Restore(*backup, interrupts));
    Say(summary);
    return absl::OkStatus();
  }

 private:
  std::optional<uint64_t> FileBytes() const {
    std::error_code error;
    const uint64_t size =
        std::filesystem::file_size(file_ == kStandardInput ? "/dev/stdin" : file_, error);
    return error ? std::nullopt : std::optional(size);
  }

  absl::StatusOr<std::string> Verify(BackupReader& backup) const {
    ProgressBar bar(FileBytes());
    TrackedBackup tracked(backup, bar);
    std::string buffer(kCheckBytes, 0);
    for (size_t size = 1; size > 0; bar.Report({.statements = backup.statements()})) {
      ASSIGN_OR_RETURN(size, tracked.Read(buffer.data(), buffer.size()));
    }
    return Cat(InputName(file_), " is a sound backup of ", Plural(backup.statements(), "statement"),
               ", from a store with the ", backup.cover(), " cover");
  }

  absl::StatusOr<std::string> Restore(BackupReader& backup, Interrupts& interrupts) {
    const absl::Time start = absl::Now();
    if (!cover_) cover_ = ParseCoverKind(backup.cover());
    if (!cover_) {
      return absl::FailedPreconditionError(Cat("the backup's cover ",
                                               QuoteForMessage(backup.cover()),
                                               " is unknown here: choose one with --cover"));
    }
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const StoreStatus status, store->GetStatus());
    if (status.triples > 0 && !replace_) {
      return absl::FailedPreconditionError(
          Cat("the store ", target_.Describe(), " holds ", Plural(status.triples, "triple"),
              ". To delete what it holds and put the backup in its place, add --replace"));
    }
    ASSIGN_OR_RETURN(const LoadSummary summary, Load(backup, *store, interrupts));
    return Cat("Restored ", Plural(summary.triples, "statement"), " from ", InputName(file_),
               " in ", DurationText(absl::Now() - start),
               summary.removed > 0 ? ", in place of " + WithCommas(summary.removed) : "");
  }

  // The load commits only after its document's end, which a damaged backup never reaches.
  absl::StatusOr<LoadSummary> Load(BackupReader& backup, Service& store,
                                   Interrupts& interrupts) const {
    using Existing = LoadRequest::Existing;
    ProgressBar bar(FileBytes());
    // The file's own name might hint at a compression or an archive.
    std::optional<Document> document =
        Document{{"the backup", RdfFormat::kNQuads}, std::make_unique<TrackedBackup>(backup, bar)};
    LoadRequest request{.cover = cover_,
                        .existing = replace_ ? Existing::kReplaceAll : Existing::kRefuse,
                        .stamped = backup.stamped()};
    request.progress = [&](const LoadProgress& progress) { bar.Report(progress); };
    request.next_document = [&] { return std::exchange(document, std::nullopt); };
    return store.Load(request, interrupts.cancellation());
  }

  Target target_{Target::Use::kLoad};
  std::string file_;
  std::optional<CoverKind> cover_;
  bool replace_ = false;
  bool check_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeRestoreCommand() { return std::make_unique<RestoreCommand>(); }

}  // namespace atl::cli
