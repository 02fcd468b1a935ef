#include "absl/strings/str_split.h"
#include "cli/compare/figures.h"
#include "cli/compare/reports.h"
#include "cli/terminal/table.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

constexpr size_t kLineWidth = 100;

struct Text final : ByteSink {
  absl::Status Write(std::string_view bytes) override {
    text += bytes;
    return absl::OkStatus();
  }

  std::string text;
};

absl::StatusOr<std::string> Aligned(const Grid& grid) {
  Text out;
  Table table(grid[0], out);
  for (size_t row = 1; row < grid.size(); ++row) RETURN_IF_ERROR(table.Add(grid[row]));
  RETURN_IF_ERROR(table.Finish());
  return std::move(out.text);
}

std::string Wrapped(const std::string& paragraph) {
  const std::string escaped = EscapeLine(paragraph);
  std::string text;
  size_t width = 0;
  for (const absl::string_view word : absl::StrSplit(escaped, ' ')) {
    const bool fits = width + 1 + word.size() <= kLineWidth;
    if (!text.empty()) text += fits ? ' ' : '\n';
    width = (fits ? width + 1 : 0) + word.size();
    text += ToStd(word);
  }
  return text + "\n";
}

}  // namespace

absl::Status WriteTables(const Comparison& comparison, ByteSink& out) {
  ASSIGN_OR_RETURN(const std::string queries, Aligned(QueryGrid(comparison)));
  ASSIGN_OR_RETURN(const std::string trials, Aligned(TrialGrid(comparison)));
  std::string text = Cat(Wrapped(Subject(comparison)), "\n", queries, "\n", trials, "\n",
                         Wrapped(MethodNote(comparison)), "\n");
  for (const std::string& note : AgreementNotes(comparison)) text += Wrapped(note);
  for (const auto& [slaves, cover, reason] : comparison.Recommend())
    text += "\n" +
            Wrapped(Cat("On ", Plural(slaves, "slave"), ", use ", CoverName(cover), ". ", reason));
  return out.WriteLast(text);
}

}  // namespace atl::cli
