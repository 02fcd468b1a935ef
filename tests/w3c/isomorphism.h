#pragma once

#include <vector>

#include "common/rdf/term.h"

namespace atl {

// Whether some one-to-one renaming of blank nodes makes the two the same multiset of rows. Other
// terms compare as Term does.
bool Isomorphic(const std::vector<std::vector<Term>>& left,
                const std::vector<std::vector<Term>>& right);

}  // namespace atl
