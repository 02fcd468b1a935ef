#pragma once

#include <span>

#include "master/sparql/algebra.h"
#include "master/write/commit/draft.h"

namespace atl {

// False only if the steps cannot change the pattern's solutions. Then it may be solved before the
// slaves have them, which lets concurrent updates share one round of messages.
absl::StatusOr<bool> MayOverlap(const sparql::Pattern& pattern, std::span<const Step> steps,
                                DictionaryWriter& terms);

}  // namespace atl
