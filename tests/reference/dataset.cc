#include "tests/reference/dataset.h"

#include <string>

#include "tests/reference/entailment.h"

namespace atl::reference {
namespace {

Dataset WholeStore(const Store& store, Context& context) {
  Dataset dataset;
  for (const test::Statement& statement : store.statements()) {
    const auto id = [&](size_t position) { return context.Intern(statement[position].view()); };
    const Triple triple = {id(0), id(1), id(2)};
    const TermId name = id(3);
    if (name != kUnbound) dataset.named_graphs[name].insert(triple);
    if (name == kUnbound || context.options().union_default_graph) {
      dataset.default_graph.insert(triple);
    }
  }
  return dataset;
}

Dataset Select(Dataset stored, const std::optional<sparql::Dataset>& description,
               Context& context) {
  if (!description.has_value()) return stored;
  Dataset dataset;
  if (description->all_named) dataset.named_graphs = stored.named_graphs;
  for (const std::string& iri : description->default_graphs) {
    const Graph& graph = stored.named_graphs[context.Iri(iri)];
    dataset.default_graph.insert(graph.begin(), graph.end());
  }
  for (const std::string& iri : description->named_graphs) {
    const Graph& graph = stored.named_graphs[context.Iri(iri)];
    // A name that the store lacks may stand for an empty graph, or for none.
    if (!graph.empty() || context.Toss()) dataset.named_graphs[context.Iri(iri)] = graph;
  }
  return dataset;
}

}  // namespace

Dataset MakeDataset(const Store& store, const std::optional<sparql::Dataset>& description,
                    Context& context) {
  Dataset stored = WholeStore(store, context);
  if (!context.options().reasoning) return Select(std::move(stored), description, context);
  Graph axioms = stored.default_graph;
  for (const auto& [name, graph] : stored.named_graphs) axioms.insert(graph.begin(), graph.end());
  const Reasoner reasoner(std::move(axioms), context);
  Dataset dataset = Select(std::move(stored), description, context);
  dataset.stored_default_graph = dataset.default_graph;
  if (!description || !dataset.default_graph.empty())
    dataset.default_graph = reasoner.Close(dataset.default_graph);
  for (auto& [name, graph] : dataset.named_graphs) {
    if (!graph.empty()) graph = reasoner.Close(graph);
  }
  return dataset;
}

}  // namespace atl::reference
