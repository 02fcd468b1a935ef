#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "master/service/service.h"
#include "master/sparql/algebra.h"
#include "tests/answers/expectation.h"
#include "tests/reference/store.h"

// A slow, plain evaluator of https://www.w3.org/TR/sparql11-query/#sparqlDefinition, against which
// the engine is tested. The two share only the parsers and the scalar and aggregate functions.
namespace atl::reference {

struct Options {
  bool union_default_graph = false;
  std::map<std::string, const Store*> endpoints;  // What SERVICE can reach, by IRI.

  bool reasoning = false;  // A request that asks for it sets it.

  // Decides all that the specification leaves open, such as the rows that a subquery's LIMIT keeps.
  uint64_t seed = 0;

  // The most solutions of one operator, and the most turns of all inner loops together.
  size_t max_solutions = 100'000;
  size_t max_steps = 100'000'000;
};

// Fails with ResourceExhausted past the limits in `options`.
absl::StatusOr<test::Expectation> Evaluate(const Store& store, const QueryRequest& request,
                                           const Options& options = {});
absl::StatusOr<test::Expectation> Evaluate(const Store& store, const sparql::Query& query,
                                           const Options& options);

// https://www.w3.org/TR/sparql11-update/#formalModel, in a store whose named graphs exist while
// they have triples. A failure leaves the store as it was. LOAD is refused, as by a server that
// allows no source.
absl::StatusOr<UpdateSummary> Update(Store& store, const UpdateRequest& request,
                                     const Options& options = {});

}  // namespace atl::reference
