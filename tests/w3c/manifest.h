#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/term.h"

namespace atl {

// Every statement of a document, repeats included, as subject, predicate, object and graph. The
// graph is unbound for the default graph. With one thread they come in the document's order.
absl::StatusOr<std::vector<std::vector<Term>>> ReadQuads(const DocumentInfo& info,
                                                         ByteSource& bytes, size_t threads = 1,
                                                         const ReadOptions& options = {});

// The same for a file. Its own file: IRI is the base, unless another is given.
absl::StatusOr<std::vector<std::vector<Term>>> ReadQuads(const std::filesystem::path& path,
                                                         std::string_view base = {});

absl::StatusOr<std::string> ReadWholeFile(const std::filesystem::path& path);

// A node of an RDF file, such as a manifest or a result set, from which to walk its graph. A
// predicate is named by its whole IRI or by what follows its last "#" or "/":
//
//   test.Get("action").Get("query").path()
class GraphNode {
 public:
  // The first node in the file that has this rdf:type, which is named like a predicate.
  static absl::StatusOr<GraphNode> Find(const std::filesystem::path& file, std::string_view type);

  GraphNode() = default;

  bool exists() const { return term_.kind != TermKind::kUnbound; }
  const Term& term() const { return term_; }
  const std::string& value() const { return term_.value; }

  // What follows the IRI's last "#" or "/".
  std::string local_name() const;

  // The path of a file: IRI.
  std::filesystem::path path() const;

  // The objects, in the file's order.
  std::vector<GraphNode> All(std::string_view predicate) const;

  // The first object, or a node that does not exist and has no objects.
  GraphNode Get(std::string_view predicate) const;

  // The members of the collection that starts here.
  std::vector<GraphNode> Items() const;

 private:
  using QuadsBySubject = std::multimap<std::string, std::vector<Term>>;

  GraphNode(std::shared_ptr<const QuadsBySubject> graph, Term term);

  std::shared_ptr<const QuadsBySubject> graph_;
  Term term_;
};

struct ManifestEntry {
  std::string id;            // The local name of the test's IRI.
  std::string type;          // That of its rdf:type, such as "QueryEvaluationTest".
  std::string assumed_base;  // The manifest's mf:assumedTestBase, if it has one.
  GraphNode node;
  GraphNode action;
  GraphNode result;
};

// The tests that a W3C manifest lists in mf:entries, then those of the manifests it includes.
absl::StatusOr<std::vector<ManifestEntry>> ReadManifest(const std::filesystem::path& path);

}  // namespace atl
