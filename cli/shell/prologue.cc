#include "cli/shell/prologue.h"

#include <charconv>

#include "absl/strings/strip.h"
#include "common/base/status.h"
#include "common/rdf/read/iri.h"

namespace atl::cli {

void Prologue::Remember(const std::vector<Declaration>& declarations) {
  for (const auto& [prefix, iri] : declarations) {
    std::string resolved = base_.empty() ? iri : ResolveIri(base_, iri);
    if (!IsAbsoluteIri(resolved)) continue;
    (prefix ? prefixes_[*prefix] : base_) = std::move(resolved);
  }
}

QueryRequest Prologue::Complete(const Statement& statement) const {
  std::string first_line;
  for (const std::string& prefix : statement.used_prefixes) {
    const auto found = prefixes_.find(prefix);
    if (found != prefixes_.end()) first_line += Cat("PREFIX ", prefix, ": <", found->second, "> ");
  }
  return {.text = Cat(first_line, "\n", statement.text), .base = base_};
}

absl::Status Prologue::Renumber(const absl::Status& failure) {
  absl::string_view rest = failure.message();
  if (!absl::ConsumePrefix(&rest, "line ")) return failure;
  uint64_t line = 0;
  const char* end = std::from_chars(rest.begin(), rest.end(), line).ptr;
  if (line < 2) return failure;
  return {failure.code(), Cat("line ", line - 1, std::string_view(end, rest.end()))};
}

}  // namespace atl::cli
