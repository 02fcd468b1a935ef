#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"
#include "common/rdf/term.h"
#include "master/service/service.h"

namespace atl::test {

struct TextDocument {
  DocumentInfo info;
  std::string text;
};

// What one load brings to a store.
struct Upload {
  std::vector<TextDocument> documents;
  std::string graph;  // Takes the statements that name no graph. Empty for the default graph.
  LoadRequest::Existing existing = LoadRequest::Existing::kKeep;
};

// Declares `:`, `rdf:` and `xsd:` in Turtle, TriG and SPARQL alike.
inline constexpr std::string_view kPrefixes =
    "PREFIX : <http://example.org/>\n"
    "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>\n"
    "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

// TriG that may use kPrefixes.
TextDocument TriG(std::string_view text);

absl::StatusOr<TextDocument> ReadTextDocument(const std::filesystem::path& path);

// Subject, predicate, object and graph. The graph is unbound for the default graph.
using Statement = std::vector<Term>;

absl::StatusOr<std::vector<Statement>> ParseStatements(const TextDocument& document);

}  // namespace atl::test
