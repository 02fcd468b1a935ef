#include "cli/client/updating.h"

#include "absl/time/clock.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {

absl::StatusOr<std::string> RunUpdate(Service& store, const UpdateRequest& request,
                                      Cancellation& cancellation) {
  const absl::Time start = absl::Now();
  const StatusLine waiting = ShowWaiting("Updating");
  ASSIGN_OR_RETURN(const UpdateSummary summary, store.Update(request, cancellation));
  return Cat("Updated in ", DurationText(absl::Now() - start), ": ", WithCommas(summary.added),
             " added, ", WithCommas(summary.removed), " removed", TotalText(summary));
}

}  // namespace atl::cli
