#include "tests/reference/context.h"

namespace atl::reference {

bool Context::Spend(size_t steps, size_t held) {
  steps_ += steps;
  if (status_.ok() && (steps_ > options_.max_steps || held > options_.max_solutions)) {
    status_ = absl::ResourceExhaustedError("the query is too large for the reference evaluator");
  }
  return status_.ok();
}

}  // namespace atl::reference
