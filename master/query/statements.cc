#include "master/query/statements.h"

#include "master/sparql/parser.h"

namespace atl {
namespace {

std::string_view TextFor(const GraphSet& graphs) {
  if (graphs.is_one_graph()) return "SELECT ?s ?p ?o { ?s ?p ?o }";
  if (graphs.kind == GraphSet::Kind::kAllNamed)
    return "SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o } }";
  return "SELECT ?s ?p ?o ?g { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }";
}

}  // namespace

sparql::Query SelectStatements(const GraphSet& graphs) {
  sparql::Query query = sparql::ParseQuery(TextFor(graphs)).value();
  if (graphs.kind == GraphSet::Kind::kOneNamed) query.dataset = {.default_graphs = {graphs.iri}};
  return query;
}

}  // namespace atl
