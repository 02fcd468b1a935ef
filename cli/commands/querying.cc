#include "cli/commands/querying.h"

#include <utility>

#include "absl/time/clock.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"

namespace atl::cli {

std::vector<Option> Querying::WithOptions(std::vector<Option> options) {
  options.push_back({"format", "FORMAT", "table, csv, tsv, json, xml, nt, ttl, rdfxml, nq, trig",
                     Into(format, ParseOutputFormat)});
  options.push_back(
      {"timeout", "SECONDS", "Stop a query that takes longer", Into(timeout, ParseTimeout)});
  options.push_back({"base", "IRI", "Resolves relative IRIs, in --from files too",
                     Into(files.base, ParseAbsoluteIri)});
  options.push_back({"encoding", "NAME", "Of the files that are read, such as latin1",
                     Into(files.encoding, ParseEncoding)});
  return target.WithOptions(std::move(options));
}

absl::StatusOr<std::string> Querying::Print(Service& store, QueryRequest request,
                                            const Prefixes& prefixes,
                                            Cancellation& cancellation) const {
  const absl::Time start = absl::Now();
  request.timeout = timeout;
  StandardOutput out(cancellation);
  ResultPrinter printer(format, prefixes, out.is_terminal(), out);
  RETURN_IF_ERROR(store.Query(request, cancellation, printer));
  return Cat(printer.Summary(), " in ", DurationText(absl::Now() - start));
}

}  // namespace atl::cli
