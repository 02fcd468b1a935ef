#pragma once

#include <set>
#include <string>

#include "master/query/coordinator.h"
#include "master/sparql/update.h"
#include "master/write/commit/transaction.h"

namespace atl {

// Does one request's operations, each as a step of a transaction that sees those before it:
// https://www.w3.org/TR/sparql11-update/#formalModel
//
// A graph exists while it has triples, and for the rest of a request that creates or clears it.
class Updater {
 public:
  Updater(Transaction& transaction, Coordinator& coordinator, const MasterOptions& options,
          Cancellation& cancellation)
      : transaction_(transaction),
        coordinator_(coordinator),
        options_(options),
        cancellation_(cancellation) {}

  absl::Status Apply(const sparql::InsertData& data);
  absl::Status Apply(const sparql::DeleteData& data);
  absl::Status Apply(const sparql::Modify& modify);
  absl::Status Apply(const sparql::Load& load);
  absl::Status Apply(const sparql::Clear& clear);
  absl::Status Apply(const sparql::Create& create);
  absl::Status Apply(const sparql::Transfer& transfer);

 private:
  using Version = std::shared_ptr<const StoreVersion>;

  absl::StatusOr<Version> ViewFor(const sparql::Pattern& pattern);

  // Gives the graphs' statements as quads.
  absl::Status Scan(const GraphSet& graphs, const Version& version,
                    absl::FunctionRef<absl::Status(Batch&)> visit);
  absl::StatusOr<bool> SeesAll();
  absl::Status CheckKeepsLabels(const std::string& graph, const Version& version);
  absl::StatusOr<TermId> EncodeGraph(const std::string& iri);

  Transaction& transaction_;
  Coordinator& coordinator_;
  const MasterOptions& options_;
  Cancellation& cancellation_;
  std::set<std::string> empty_graphs_;  // Those that exist even so.
};

}  // namespace atl
