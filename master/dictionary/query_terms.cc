#include "master/dictionary/query_terms.h"

#include "common/base/status.h"
#include "common/rdf/term_codec.h"

namespace atl {

absl::Status QueryTerms::Resolve(std::span<const TermId> ids, TextArena& arena,
                                 std::span<TermView> terms) {
  RETURN_IF_ERROR(dictionary_.texts().Resolve(ids, arena, terms));
  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < ids.size(); ++i) {
    if (TagOf(ids[i]) != Tag::kLocal) continue;
    if (IndexOf(ids[i]) >= locals_.size()) return absl::InternalError("a term is not this query's");
    ByteReader encoded(locals_[IndexOf(ids[i])]);
    terms[i] = GetTerm(encoded);
  }
  return absl::OkStatus();
}

absl::Status QueryTerms::Intern(std::span<const TermView> terms, std::span<TermId> ids) {
  for (size_t i = 0; i < terms.size(); ++i) {
    if (const std::optional<TermId> id = IdWithoutLookup(terms[i])) {
      ids[i] = *id;
      continue;
    }
    const Fingerprint fingerprint = FingerprintOf(terms[i], version_.seed);
    ASSIGN_OR_RETURN(ids[i], dictionary_.Find(version_, fingerprint));
    if (ids[i] != kUnbound && !(known_ && known_->Omits(ids[i]))) continue;
    ASSIGN_OR_RETURN(ids[i], InternLocally(terms[i], fingerprint));
  }
  return absl::OkStatus();
}

std::vector<Term> QueryTerms::Locals() {
  const std::lock_guard lock(mutex_);
  std::vector<Term> terms;
  terms.reserve(locals_.size());
  for (const std::string_view local : locals_) {
    ByteReader encoded(local);
    terms.emplace_back(GetTerm(encoded));
  }
  return terms;
}

absl::StatusOr<TermId> QueryTerms::InternLocally(const TermView& term,
                                                 const Fingerprint& fingerprint) {
  constexpr size_t kEntryBytes = 96;
  const std::lock_guard lock(mutex_);
  if (const auto known = local_ids_.find(fingerprint); known != local_ids_.end())
    return known->second;
  std::string encoded;
  PutTerm(term, encoded);
  if (!reservation_.Resize(text_.bytes() + encoded.size() + locals_.size() * kEntryBytes)) {
    return absl::ResourceExhaustedError(
        "the query does not fit in memory: it computes too many distinct terms; narrow it, or "
        "raise the master's --memory");
  }
  locals_.push_back(text_.Copy(encoded));
  return local_ids_[fingerprint] =
             MakeId(Tag::kLocal, static_cast<uint32_t>(term.kind), locals_.size() - 1);
}

}  // namespace atl
