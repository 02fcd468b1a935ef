#include "common/rdf/backup/stamped_graph.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "common/base/status.h"
#include "common/rdf/stamp.h"

namespace atl::backup {
namespace {

constexpr std::string_view kScheme = "atoll-stamp:";

}  // namespace

std::string EncodeLabel(std::string_view label) { return absl::BytesToHexString(ToAbsl(label)); }

absl::StatusOr<std::string> DecodeLabel(std::string_view coded) {
  if (coded.size() % 2 != 0 || !std::ranges::all_of(coded, absl::ascii_isxdigit))
    return absl::InvalidArgumentError("a label in the backup is malformed");
  return absl::HexStringToBytes(ToAbsl(coded));
}

void Wrap(const StampedGraph& stamped, std::string& iri) {
  iri.clear();
  absl::StrAppend(&iri, ToAbsl(kScheme), stamped.time, ":", ToAbsl(stamped.coded_label), ":");
  if (stamped.graph.bound())
    iri.append(stamped.graph.kind == TermKind::kIri ? "i" : "b").append(stamped.graph.value);
}

std::optional<StampedGraph> Unwrap(const TermView& term) {
  if (term.kind != TermKind::kIri || !term.value.starts_with(kScheme)) return std::nullopt;
  StampedGraph stamped;
  const char* const end = term.value.data() + term.value.size();
  const auto [next, error] = std::from_chars(term.value.data() + kScheme.size(), end, stamped.time);
  const std::string_view rest(next, end);
  const size_t colon = rest.find(':', 1);
  if (error != std::errc() || stamped.time > kLastTime || !rest.starts_with(':') ||
      colon == rest.npos)
    return std::nullopt;
  stamped.coded_label = rest.substr(1, colon - 1);
  const std::string_view graph = rest.substr(colon + 1);
  if (graph.empty()) return stamped;
  if (graph.size() == 1 || (graph[0] != 'i' && graph[0] != 'b')) return std::nullopt;
  stamped.graph =
      graph[0] == 'i' ? TermView::Iri(graph.substr(1)) : TermView::Blank(graph.substr(1));
  return stamped;
}

}  // namespace atl::backup
