#pragma once

#include <vector>

#include "absl/status/status.h"
#include "master/reasoning/ontology.h"

namespace atl::reasoning {

// What the members of some classes are known to have, which the ontology's definitions leave out.
struct Necessities {
  // Each member has a value of `property`, which is in `filler` if that is set.
  struct Existential {
    TermId type = kUnbound;
    TermId property = kUnbound;
    TermId filler = kUnbound;
  };

  // Each member is in one of `parts`.
  struct Union {
    TermId type = kUnbound;
    std::vector<TermId> parts;
  };

  std::vector<Existential> existentials;
  std::vector<Union> unions;
};

// Adds the subclass links that follow from comparing definitions.
absl::Status CompleteHierarchy(const Necessities& necessities, Ontology& ontology);

}  // namespace atl::reasoning
