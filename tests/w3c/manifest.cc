#include "tests/w3c/manifest.h"

#include <array>
#include <utility>

#include "absl/strings/escaping.h"
#include "common/base/status.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/read/sources.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

using Quads = std::vector<std::vector<Term>>;

struct CollectingSink final : QuadSink {
  absl::Status Add(std::span<const QuadView> batch) override {
    for (const QuadView& quad : batch) {
      quads.push_back(
          {Term(quad.subject), Term(quad.predicate), Term(quad.object), Term(quad.graph)});
    }
    return absl::OkStatus();
  }

  Quads quads;
};

std::string_view LocalName(std::string_view iri) { return iri.substr(iri.find_last_of("#/") + 1); }

bool IsNamed(const Term& iri, std::string_view name) {
  return iri.value == name || LocalName(iri.value) == name;
}

}  // namespace

absl::StatusOr<Quads> ReadQuads(const DocumentInfo& info, ByteSource& bytes, size_t threads,
                                const ReadOptions& options) {
  std::vector<CollectingSink> sinks(threads);
  std::vector<QuadSink*> pointers(threads);
  for (size_t i = 0; i < threads; ++i) pointers[i] = &sinks[i];
  RETURN_IF_ERROR(ReadDocument(info, bytes, pointers, options));
  Quads quads;
  for (CollectingSink& sink : sinks) {
    for (std::vector<Term>& quad : sink.quads) quads.push_back(std::move(quad));
  }
  return quads;
}

absl::StatusOr<Quads> ReadQuads(const std::filesystem::path& path, std::string_view base) {
  ASSIGN_OR_RETURN(const std::unique_ptr<FileSource> file, FileSource::Open(path));
  return ReadQuads({.name = path, .base = base.empty() ? FileIri(path) : std::string(base)}, *file);
}

absl::StatusOr<std::string> ReadWholeFile(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(const std::unique_ptr<FileSource> file, FileSource::Open(path));
  std::string bytes;
  std::array<char, 16 << 10> piece;
  while (true) {
    ASSIGN_OR_RETURN(const size_t size, file->Read(piece.data(), piece.size()));
    if (size == 0) return bytes;
    bytes.append(piece.data(), size);
  }
}

GraphNode::GraphNode(std::shared_ptr<const QuadsBySubject> graph, Term term)
    : graph_(std::move(graph)), term_(std::move(term)) {}

absl::StatusOr<GraphNode> GraphNode::Find(const std::filesystem::path& file,
                                          std::string_view type) {
  ASSIGN_OR_RETURN(const Quads quads, ReadQuads(file));
  auto graph = std::make_shared<QuadsBySubject>();
  for (const std::vector<Term>& quad : quads) graph->emplace(ToNTriples(quad[0].view()), quad);
  for (const std::vector<Term>& quad : quads) {
    if (quad[1].value == rdf::kType && IsNamed(quad[2], type)) return GraphNode(graph, quad[0]);
  }
  return absl::NotFoundError(Cat(file.native(), " describes no ", type));
}

std::string GraphNode::local_name() const { return std::string(LocalName(value())); }

std::filesystem::path GraphNode::path() const {
  constexpr std::string_view kScheme = "file://";
  const std::string& iri = value();
  std::string path;
  for (size_t i = kScheme.size(); iri.starts_with(kScheme) && i < iri.size(); ++i) {
    if (iri[i] == '%') {
      path.append(absl::HexStringToBytes(iri.substr(i + 1, 2)));
      i += 2;
    } else {
      path.push_back(iri[i]);
    }
  }
  return path;
}

std::vector<GraphNode> GraphNode::All(std::string_view predicate) const {
  std::vector<GraphNode> objects;
  if (!exists()) return objects;
  for (auto [entry, end] = graph_->equal_range(ToNTriples(term_.view())); entry != end; ++entry) {
    if (IsNamed(entry->second[1], predicate)) objects.push_back({graph_, entry->second[2]});
  }
  return objects;
}

GraphNode GraphNode::Get(std::string_view predicate) const {
  const std::vector<GraphNode> objects = All(predicate);
  return objects.empty() ? GraphNode() : objects.front();
}

std::vector<GraphNode> GraphNode::Items() const {
  std::vector<GraphNode> items;
  for (GraphNode cell = *this; cell.Get(rdf::kFirst).exists(); cell = cell.Get(rdf::kRest)) {
    items.push_back(cell.Get(rdf::kFirst));
  }
  return items;
}

absl::StatusOr<std::vector<ManifestEntry>> ReadManifest(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(const GraphNode manifest, GraphNode::Find(path, "Manifest"));
  std::vector<ManifestEntry> entries;
  for (const GraphNode& test : manifest.Get("entries").Items()) {
    entries.push_back({test.local_name(), test.Get(rdf::kType).local_name(),
                       manifest.Get("assumedTestBase").value(), test, test.Get("action"),
                       test.Get("result")});
  }
  for (const GraphNode& included : manifest.Get("include").Items()) {
    ASSIGN_OR_RETURN(const std::vector<ManifestEntry> more, ReadManifest(included.path()));
    entries.insert(entries.end(), more.begin(), more.end());
  }
  return entries;
}

}  // namespace atl
