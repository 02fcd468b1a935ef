#pragma once

#include <mutex>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/base/memory/memory_budget.h"
#include "common/rdf/term_source.h"
#include "master/dictionary/dictionary.h"

namespace atl {

// One query's terms: those of a version of the dictionary, and any others that it names or
// computes. Those get local IDs, which last as long as this does.
class QueryTerms final : public TermSource {
 public:
  QueryTerms(Dictionary& dictionary, const DictionaryVersion& version, MemoryBudget& budget)
      : dictionary_(dictionary), version_(version), reservation_(budget) {}

  absl::Status Resolve(std::span<const TermId> ids, TextArena& arena,
                       std::span<TermView> terms) override;
  absl::Status Intern(std::span<const TermView> terms, std::span<TermId> ids) override;

  // From now on, takes the dictionary for having only these.
  void Confine(std::shared_ptr<const TermMarks> known) { known_ = std::move(known); }

  // The terms with local IDs, in the order in which they got them.
  std::vector<Term> Locals();

 private:
  absl::StatusOr<TermId> InternLocally(const TermView& term, const Fingerprint& fingerprint);

  Dictionary& dictionary_;
  const DictionaryVersion& version_;
  std::shared_ptr<const TermMarks> known_;  // Null for all.
  std::mutex mutex_;                        // Guards the rest.
  Reservation reservation_;
  TextArena text_;
  std::vector<std::string_view> locals_;  // As PutTerm writes them.
  absl::flat_hash_map<Fingerprint, TermId> local_ids_;
};

}  // namespace atl
