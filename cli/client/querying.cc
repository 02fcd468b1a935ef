#include "cli/client/querying.h"

#include <utility>

#include "absl/time/clock.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "master/service/spellings.h"

namespace atl::cli {

std::vector<Option> Querying::WithOptions(std::vector<Option> options) {
  options.push_back({"format", "FORMAT", "table, csv, tsv, json, xml, nt, ttl, rdfxml, nq, trig",
                     Into(format, ParseOutputFormat)});
  options.push_back(
      {"explain", "", "Show the plan, and do not run the query", Into(explain, ParseSwitch)});
  options.push_back(
      {"profile", "", "Run it, and show where rows and time went", Into(profile, ParseSwitch)});
  options.push_back({"reasoning", "", "Also match what the store's ontology entails",
                     Into(reasoning, ParseSwitch)});
  options.push_back(
      {"max-age", "AGE", "See only triples this new, such as 600 or 7d", Into(max_age, ParseAge)});
  options.push_back(target.AuthorisationsOption());
  options.push_back({"join-tree", "SHAPE", "Force left-linear, right-linear or bushy joins",
                     Into(join_tree, ParseJoinTree)});
  options.push_back(
      {"timeout", "SECONDS", "Stop a query that takes longer", Into(timeout, ParseTimeout)});
  options.push_back({"base", "IRI", "Resolves relative IRIs, in --from files too",
                     Into(files.base, ParseAbsoluteIri)});
  options.push_back({"encoding", "NAME", "Of the files that are read, such as latin1",
                     Into(files.encoding, ParseEncoding)});
  return target.WithOptions(std::move(options));
}

absl::Status Querying::Check() {
  if (explain && profile) {
    return absl::InvalidArgumentError("give --explain or --profile, which includes the plan");
  }
  RETURN_IF_ERROR(CheckFormat());
  return target.Check();
}

absl::Status Querying::CheckFormat() const {
  if (!describes() || !format.standard || format.standard == ResultFormat::kJson) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(Cat("a plan or a profile comes as text or json, not as ",
                                        ResultFormatName(*format.standard)));
}

absl::StatusOr<std::string> Querying::Print(Service& store, QueryRequest request,
                                            const Prefixes& prefixes,
                                            Cancellation& cancellation) const {
  const absl::Time start = absl::Now();
  request.timeout = timeout;
  request.join_tree = join_tree;
  request.reasoning = reasoning;
  request.max_age = max_age;
  request.access = target.access();
  if (describes()) return Describe(store, request, cancellation);
  request.warn = [](std::string_view warning) { Say(Cat("Warning: ", EscapeLine(warning))); };
  StandardOutput out(cancellation);
  ResultPrinter printer(format, prefixes, out.is_terminal(), out);
  RETURN_IF_ERROR(store.Query(request, cancellation, printer));
  return Cat(printer.Summary(), " in ", DurationText(absl::Now() - start));
}

absl::StatusOr<std::string> Querying::Describe(Service& store, const QueryRequest& request,
                                               Cancellation& cancellation) const {
  RETURN_IF_ERROR(CheckFormat());
  ASSIGN_OR_RETURN(
      const QueryProfile described,
      store.Explain(request, profile ? Insight::kProfile : Insight::kPlan, cancellation));
  RETURN_IF_ERROR(StandardOutput(cancellation)
                      .WriteLast(format.standard ? ProfileAsJson(described)
                                                 : EscapeControls(ProfileAsText(described))));
  return profile ? "The query ran, and its rows were dropped" : "The query did not run";
}

}  // namespace atl::cli
