#pragma once

#include <span>

#include "absl/status/status.h"
#include "common/base/memory/arena.h"
#include "common/rdf/term.h"
#include "common/rdf/term_id.h"

namespace atl {

// Turns IDs into text and back, for one query. Thread-safe. A call may cost a round trip to the
// master, and may resume on another thread, so pass whole columns and hold no lock across it.
class TermSource {
 public:
  virtual ~TermSource() = default;

  // Sets terms[i] to the term of ids[i], which may be of any tag, or unbound. The text is in
  // `arena`, or outlives the query.
  virtual absl::Status Resolve(std::span<const TermId> ids, TextArena& arena,
                               std::span<TermView> terms) = 0;

  // Sets ids[i] to the one ID that terms[i] has on every node: inline, stored or local.
  virtual absl::Status Intern(std::span<const TermView> terms, std::span<TermId> ids) = 0;
};

}  // namespace atl
