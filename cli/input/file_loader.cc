#include "cli/input/file_loader.h"

#include <memory>
#include <optional>
#include <utility>

#include "cli/input/input_file.h"
#include "cli/terminal/output.h"
#include "cli/terminal/progress.h"
#include "common/base/status.h"
#include "common/rdf/read/iri.h"

namespace atl::cli {
namespace {

class CountedSource final : public ByteSource {
 public:
  CountedSource(std::unique_ptr<ByteSource> source, ProgressBar& bar)
      : source_(std::move(source)), bar_(bar) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    ASSIGN_OR_RETURN(const size_t size, source_->Read(buffer, capacity));
    bar_.AddBytes(size);
    return size;
  }

 private:
  std::unique_ptr<ByteSource> source_;
  ProgressBar& bar_;
};

}  // namespace

absl::StatusOr<LoadSummary> LoadFiles(const LoadPlan& plan, const DocumentInfo& common,
                                      LoadRequest request, Service& store, Interrupts& interrupts) {
  std::optional<ProgressBar> bar(std::in_place, plan.total_bytes);
  auto next_file = plan.files.begin();
  request.progress = [&](const LoadProgress& progress) { bar->Report(progress); };
  request.next_document = [&]() -> absl::StatusOr<std::optional<Document>> {
    RETURN_IF_ERROR(interrupts.Check());
    if (next_file == plan.files.end()) return std::nullopt;
    const std::string& path = *next_file++;
    DocumentInfo info = common;
    info.name = InputName(path);
    if (path != kStandardInput) info.location = FileIri(path);
    ASSIGN_OR_RETURN(auto source, OpenInput(path, interrupts.cancellation()));
    return Document{std::move(info), std::make_unique<CountedSource>(std::move(source), *bar)};
  };
  ASSIGN_OR_RETURN(LoadSummary summary, store.Load(request, interrupts.cancellation()));
  bar.reset();
  if (summary.passed_over > 0)
    Say(PassedOverMessage(summary.passed_over_names, summary.passed_over));
  return summary;
}

}  // namespace atl::cli
