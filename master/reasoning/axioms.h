#pragma once

#include <array>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/term_source.h"
#include "master/reasoning/ontology.h"

namespace atl::reasoning {

// Subject, predicate and object.
using AxiomTriple = std::array<TermId, 3>;

// Makes an ontology of the rows of OntologyQuery, whose IDs are those of `terms`.
absl::StatusOr<Ontology> ReadAxioms(std::vector<AxiomTriple> triples, TermSource& terms);

}  // namespace atl::reasoning
