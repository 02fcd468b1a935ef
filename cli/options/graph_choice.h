#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "cli/options/command.h"
#include "cli/options/values.h"
#include "common/rdf/graph_set.h"

namespace atl::cli {

// --graph IRI and --default-graph. With neither, all graphs are meant.
class GraphChoice {
 public:
  // Its own options, and after them `options`.
  std::vector<Option> BeforeOptions(std::vector<Option> options) {
    options.insert(options.begin(),
                   {{"graph", "IRI", "Only this named graph", Into(iri_, ParseAbsoluteIri)},
                    {"default-graph", "", "Only the default graph", Into(unnamed_, ParseSwitch)}});
    return options;
  }

  absl::Status Check() const {
    if (iri_.empty() || !unnamed_) return absl::OkStatus();
    return absl::InvalidArgumentError("choose one graph: either --graph or --default-graph");
  }

  // Its IRI has no character that could end it within SPARQL's angle brackets.
  GraphSet graphs() const { return iri_.empty() && !unnamed_ ? GraphSet() : GraphSet::Only(iri_); }

 private:
  std::string iri_;
  bool unnamed_ = false;
};

}  // namespace atl::cli
