#pragma once

#include <string>
#include <vector>

namespace atl::test {

// Terms in N-Triples syntax.
using TextRow = std::vector<std::string>;

// The row with every blank node written as "_:".
TextRow WithoutLabels(TextRow row);

// Whether some one-to-one renaming of blank nodes makes `part` a sub-multiset of `whole`. Unlike a
// test for isomorphism, this also serves for the rows that a LIMIT chose. For those it may give up,
// and say true.
bool FitsAfterRenaming(const std::vector<TextRow>& part, const std::vector<TextRow>& whole);

}  // namespace atl::test
