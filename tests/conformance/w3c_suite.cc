#include "tests/conformance/w3c_suite.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_format.h"
#include "common/base/status.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/vocabulary.h"
#include "master/sparql/parser.h"
#include "tests/answers/expectation.h"
#include "tests/conformance/result_files.h"
#include "tests/w3c/manifest.h"

namespace atl::test {
namespace {

using sparql::Pattern;

absl::Status AddUpload(const std::filesystem::path& file, std::string graph,
                       std::vector<Upload>& uploads) {
  ASSIGN_OR_RETURN(TextDocument document, ReadTextDocument(file));
  uploads.push_back({.documents = {std::move(document)}, .graph = std::move(graph)});
  return absl::OkStatus();
}

// A store fetches nothing, so the files that FROM names, which lie beside the query, are loaded
// too.
std::set<std::filesystem::path> NamedGraphFiles(const GraphNode& action,
                                                const sparql::Query& query) {
  std::set<std::filesystem::path> files;
  for (const GraphNode& graph : action.All("graphData")) files.insert(graph.path());
  if (!query.dataset.has_value()) return files;
  for (const auto& iris : {query.dataset->default_graphs, query.dataset->named_graphs}) {
    for (const std::string& iri : iris) {
      files.insert(action.Get("query").path().replace_filename(iri.substr(iri.rfind('/') + 1)));
    }
  }
  return files;
}

absl::StatusOr<World> ReadWorld(const GraphNode& action, const sparql::Query& query) {
  World world;
  for (const GraphNode& data : action.All("data")) {
    RETURN_IF_ERROR(AddUpload(data.path(), "", world.uploads));
  }
  for (const std::filesystem::path& file : NamedGraphFiles(action, query)) {
    RETURN_IF_ERROR(AddUpload(file, FileIri(file), world.uploads));
  }
  for (const GraphNode& service : action.All("serviceData")) {
    RETURN_IF_ERROR(AddUpload(service.Get("data").path(), "",
                              world.endpoints[service.Get("endpoint").value()]));
  }
  return world;
}

std::string Identity(const std::vector<Upload>& uploads) {
  std::string identity;
  for (const Upload& upload : uploads) {
    identity += Cat(upload.documents[0].info.name, " in <", upload.graph, ">; ");
  }
  return identity;
}

std::string Identity(const World& world) {
  std::string identity = Identity(world.uploads);
  for (const auto& [iri, uploads] : world.endpoints) identity += Cat(iri, ": ", Identity(uploads));
  return identity;
}

// The action or the result of an update test.
absl::StatusOr<World> ReadGraphStore(const GraphNode& description) {
  World world;
  for (const GraphNode& data : description.All("data")) {
    RETURN_IF_ERROR(AddUpload(data.path(), "", world.uploads));
  }
  for (const GraphNode& graph : description.All("graphData")) {
    RETURN_IF_ERROR(
        AddUpload(graph.Get("graph").path(), graph.Get("label").value(), world.uploads));
  }
  return world;
}

std::string TestName(const ManifestEntry& entry, const std::filesystem::path& file) {
  const std::filesystem::path folder = file.parent_path();
  return folder.parent_path().filename() / folder.filename() / entry.id;
}

absl::StatusOr<W3cTest> ReadTest(const ManifestEntry& entry) {
  const std::filesystem::path file = entry.action.Get("query").path();
  W3cTest test{.name = TestName(entry, file),
               .request = {.base = FileIri(file)},
               .result = entry.result.path()};
  ASSIGN_OR_RETURN(test.request.text, ReadWholeFile(file));
  ASSIGN_OR_RETURN(test.query, sparql::ParseQuery(test.request.text, test.request.base));
  return test;
}

// A manifest names one regime, or a list of them.
bool HoldsUnder(const ManifestEntry& entry, std::string_view regime) {
  const GraphNode named = entry.action.Get("entailmentRegime");
  const std::vector<GraphNode> regimes =
      named.term().kind == TermKind::kIri ? std::vector{named} : named.Items();
  return std::ranges::count(regimes, regime, &GraphNode::local_name) > 0;
}

const std::string& NameOf(Variable variable, const sparql::Query& query) {
  return query.variable_names[static_cast<size_t>(variable)];
}

bool Computes(const Pattern& pattern, const std::string& name, const sparql::Query& query) {
  const auto binds = [&](const auto& binding) { return NameOf(binding.variable, query) == name; };
  const auto folds = [&](const auto& aggregate) { return NameOf(aggregate.result, query) == name; };
  const auto computes = [&](const Pattern& child) { return Computes(child, name, query); };
  return std::ranges::any_of(pattern.bindings, binds) ||
         std::ranges::any_of(pattern.aggregates, folds) ||
         std::ranges::any_of(pattern.children, computes);
}

// Gives equal numbers of one datatype the same spelling.
void Respell(Term& term) {
  const char* text = term.value.c_str();
  char* end = nullptr;
  const long double exact = std::strtold(text, &end);
  if (end == text || *end != '\0') return;
  if (term.datatype == xsd::kFloat) {
    term.value = absl::StrFormat("%.9g", std::strtof(text, nullptr));
  } else if (term.datatype == xsd::kDouble) {
    term.value = absl::StrFormat("%.17g", std::strtod(text, nullptr));
  } else if (term.datatype == xsd::kDecimal || term.datatype == xsd::kInteger) {
    term.value = absl::StrFormat("%.19g", exact);
  }
}

void RespellComputedNumbers(const sparql::Query& query, Answer& answer) {
  for (size_t column = 0; column < answer.variables.size(); ++column) {
    if (!Computes(query.pattern, answer.variables[column], query)) continue;
    for (Row& row : answer.rows) Respell(row[column]);
  }
}

// The modifier of this kind that applies to the query's own result, if there is one.
const Pattern* Modifier(Pattern::Kind wanted, const sparql::Query& query) {
  const Pattern* top = &query.pattern;
  for (const Pattern::Kind kind :
       {Pattern::Kind::kSlice, Pattern::Kind::kDistinct, Pattern::Kind::kReduced,
        Pattern::Kind::kProject, Pattern::Kind::kOrderBy}) {
    if (top->kind != kind) continue;
    if (kind == wanted) return top;
    top = top->children.data();
  }
  return nullptr;
}

// Rows tie only where the result itself shows it: each key is a column that has one term in both.
bool Tie(const Row& left, const Row& right, const Pattern& order_by, const sparql::Query& query,
         const Answer& answer) {
  return std::ranges::all_of(order_by.order, [&](const SortKey& key) {
    if (key.expression.function != Function::kVariable) return false;
    const auto name = std::ranges::find(answer.variables, NameOf(key.expression.variable, query));
    const size_t column = name - answer.variables.begin();
    return column < left.size() && left[column] == right[column];
  });
}

std::vector<size_t> Ranks(const sparql::Query& query, const Answer& answer) {
  std::vector<size_t> ranks;
  const Pattern* order_by = Modifier(Pattern::Kind::kOrderBy, query);
  if (order_by == nullptr || answer.kind != ResultKind::kSolutions) return ranks;
  for (size_t i = 0; i < answer.rows.size(); ++i) {
    const bool tied = i > 0 && Tie(answer.rows[i - 1], answer.rows[i], *order_by, query, answer);
    ranks.push_back(tied ? ranks.back() : i);
  }
  return ranks;
}

}  // namespace

absl::StatusOr<std::vector<W3cGroup>> ReadW3cTests(const std::filesystem::path& manifest,
                                                   std::string_view regime) {
  ASSIGN_OR_RETURN(const std::vector<ManifestEntry> entries, ReadManifest(manifest));
  std::vector<W3cGroup> groups;
  std::map<std::string, size_t> group_numbers;
  for (const ManifestEntry& entry : entries) {
    if (entry.type != "QueryEvaluationTest" && entry.type != "CSVResultFormatTest") continue;
    if (!regime.empty() && !HoldsUnder(entry, regime)) continue;
    absl::StatusOr<W3cTest> test = ReadTest(entry);
    RETURN_IF_ERROR(At(entry.id, test.status()));
    test->request.reasoning = !regime.empty();
    ASSIGN_OR_RETURN(World world, ReadWorld(entry.action, test->query));
    const auto [number, is_new] = group_numbers.emplace(Identity(world), groups.size());
    if (is_new) groups.push_back({.world = std::move(world)});
    groups[number->second].tests.push_back(*std::move(test));
  }
  return groups;
}

absl::StatusOr<std::string> W3cDifference(const W3cTest& test, Answer actual) {
  Expectation expected{.reduced = Modifier(Pattern::Kind::kReduced, test.query) != nullptr};
  ASSIGN_OR_RETURN(expected.answer, ReadResultFile(test.result));
  ASSIGN_OR_RETURN(actual, ThroughFormatOf(test.result, std::move(actual)));
  RespellComputedNumbers(test.query, expected.answer);
  RespellComputedNumbers(test.query, actual);
  expected.ranks = Ranks(test.query, expected.answer);
  return Difference(expected, actual);
}

absl::StatusOr<std::vector<W3cUpdateTest>> ReadW3cUpdateTests(
    const std::filesystem::path& manifest) {
  ASSIGN_OR_RETURN(const std::vector<ManifestEntry> entries, ReadManifest(manifest));
  std::vector<W3cUpdateTest> tests;
  for (const ManifestEntry& entry : entries) {
    if (entry.type != "UpdateEvaluationTest") continue;
    const std::filesystem::path file = entry.action.Get("request").path();
    W3cUpdateTest& test = tests.emplace_back();
    test.name = TestName(entry, file);
    test.request.base = FileIri(file);
    ASSIGN_OR_RETURN(test.request.text, ReadWholeFile(file));
    ASSIGN_OR_RETURN(test.before, ReadGraphStore(entry.action));
    ASSIGN_OR_RETURN(test.after, ReadGraphStore(entry.result));
  }
  return tests;
}

}  // namespace atl::test
