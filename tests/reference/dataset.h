#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>

#include "master/sparql/algebra.h"
#include "tests/reference/context.h"
#include "tests/reference/store.h"

namespace atl::reference {

// Subject, predicate and object.
using Triple = std::array<TermId, 3>;
using Graph = std::set<Triple>;

struct Dataset {
  Graph default_graph;
  std::map<TermId, Graph> named_graphs;
  Graph stored_default_graph;  // Without what reasoning adds. Only if there is reasoning.
};

// The dataset that FROM, USING or WITH describe, or without `description` the store's own.
Dataset MakeDataset(const Store& store, const std::optional<sparql::Dataset>& description,
                    Context& context);

}  // namespace atl::reference
