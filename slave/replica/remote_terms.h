#pragma once

#include <mutex>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "common/rdf/term_source.h"
#include "slave/replica/session.h"

namespace atl {

// One query's terms, on a slave. The master numbers the terms that the query computes, so that they
// have one ID everywhere; recent answers are remembered.
class RemoteTerms final : public TermSource {
 public:
  RemoteTerms(Session& session, uint64_t query) : session_(session), query_(query) {}

  absl::Status Resolve(std::span<const TermId> ids, TextArena& arena,
                       std::span<TermView> terms) override;
  absl::Status Intern(std::span<const TermView> terms, std::span<TermId> ids) override;

 private:
  // Forgets everything once too much is remembered. Requires mutex_.
  void Remember(const std::string& encoded);

  Session& session_;
  uint64_t query_;
  std::mutex mutex_;  // Guards the rest. Terms are as PutTerm writes them.
  absl::flat_hash_map<TermId, std::string> local_terms_;
  absl::flat_hash_map<std::string, TermId> ids_;
  size_t remembered_bytes_ = 0;
};

}  // namespace atl
