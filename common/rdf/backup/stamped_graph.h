#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/term.h"

// In a backup, a statement's graph is an IRI that holds its time and its label too:
//
//   "atoll-stamp:" seconds since 1970 ":" the label in hexadecimal ":" graph
//
// There, the graph is nothing for the default one, "i" and an IRI, or "b" and a blank node's label.
// So a backup stays one N-Quads document, which any number of threads can read.
namespace atl::backup {

struct StampedGraph {
  uint64_t time = 0;
  std::string_view coded_label;
  TermView graph;
};

std::string EncodeLabel(std::string_view label);
absl::StatusOr<std::string> DecodeLabel(std::string_view coded);

void Wrap(const StampedGraph& stamped, std::string& iri);

// It refers to the term's text. Nothing if that is no such IRI.
std::optional<StampedGraph> Unwrap(const TermView& term);

}  // namespace atl::backup
