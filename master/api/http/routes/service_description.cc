#include "master/api/http/routes/service_description.h"

#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

std::string Sd(std::string_view name) {
  return Cat("http://www.w3.org/ns/sparql-service-description#", name);
}

std::string Format(std::string_view name) { return Cat("http://www.w3.org/ns/formats/", name); }

}  // namespace

absl::Status DescribeService(std::string_view endpoint, ResultSink& sink) {
  std::vector<std::pair<std::string, std::string>> properties = {
      {std::string(rdf::kType), Sd("Service")},
      {Sd("endpoint"), std::string(endpoint)},
      {Sd("supportedLanguage"), Sd("SPARQL11Query")},
      {Sd("supportedLanguage"), Sd("SPARQL11Update")},
  };
  for (const char* name :
       {"SPARQL_Results_JSON", "SPARQL_Results_XML", "SPARQL_Results_CSV", "SPARQL_Results_TSV"}) {
    properties.emplace_back(Sd("resultFormat"), Format(name));
  }
  for (const char* name : {"N-Triples", "Turtle", "RDF_XML", "N-Quads", "TriG"}) {
    properties.emplace_back(Sd("resultFormat"), Format(name));
    properties.emplace_back(Sd("inputFormat"), Format(name));
  }

  const std::vector<TermView> subjects(properties.size(), TermView::Blank("service"));
  std::vector<TermView> predicates;
  std::vector<TermView> objects;
  for (const auto& [predicate, object] : properties) {
    predicates.push_back(TermView::Iri(predicate));
    objects.push_back(TermView::Iri(object));
  }
  RETURN_IF_ERROR(sink.Begin({ResultKind::kGraph}));
  RETURN_IF_ERROR(sink.Rows({properties.size(), {subjects, predicates, objects}}));
  return sink.End();
}

}  // namespace atl
