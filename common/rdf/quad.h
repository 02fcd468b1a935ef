#pragma once

#include "common/rdf/term.h"

namespace atl {

struct QuadView {
  TermView subject;
  TermView predicate;
  TermView object;
  TermView graph;  // Unbound for the default graph.
};

}  // namespace atl
