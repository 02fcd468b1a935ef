#include "master/query/ontology_cache.h"

#include "common/base/status.h"
#include "master/reasoning/axioms.h"
#include "master/reasoning/limits.h"
#include "master/reasoning/vocabulary.h"
#include "master/sparql/parser.h"

namespace atl {
namespace {

// Over all the ontologies that are kept, but for the latest.
constexpr size_t kMostEntries = 64;
constexpr size_t kMostTerms = 500'000;

// The rows hold only stored terms, so their IDs are those of `terms` too.
OntologyCache::Result Read(OntologyCache::Solver solve, TermSource& terms) {
  ASSIGN_OR_RETURN(sparql::Query query, sparql::ParseQuery(reasoning::OntologyQuery(), ""));
  std::vector<reasoning::AxiomTriple> triples;
  RETURN_IF_ERROR(solve(std::move(query), [&](const Batch& rows, TermSource& /*terms*/) {
    for (size_t row = 0; row < rows.rows; ++row)
      triples.push_back({rows.columns[0][row], rows.columns[1][row], rows.columns[2][row]});
    if (triples.size() <= reasoning::kMaxOntologyTriples) return absl::OkStatus();
    return absl::InvalidArgumentError(Cat("the ontology is too large for reasoning: it has over ",
                                          reasoning::kMaxOntologyTriples, " triples"));
  }));
  ASSIGN_OR_RETURN(reasoning::Ontology ontology, reasoning::ReadAxioms(std::move(triples), terms));
  return std::make_shared<const reasoning::Ontology>(std::move(ontology));
}

}  // namespace

OntologyCache::Result OntologyCache::Get(const QueryView& view, Solver solve) {
  const Sight sight = view.sight ? *view.sight : Sight();
  const ChangeTrail::Pointer& trail = view.version->trail;
  std::optional<Entry> entry = Find(sight);
  if (entry && entry->trail == trail) return entry->ontology;

  QueryTerms terms(dictionary_, view.version->dictionary, budget_);
  ASSIGN_OR_RETURN(const auto vocabulary, reasoning::Vocabulary::Intern(terms));
  const auto matters = [&](TermId predicate, TermId object) {
    return vocabulary.Concerns(predicate, object);
  };
  const bool holds = entry && ChangeTrail::Follows(*trail, *entry->trail, matters);
  Result ontology = holds ? entry->ontology : Read(solve, terms);
  if (ontology.ok() || absl::IsInvalidArgument(ontology.status())) Keep({sight, trail, ontology});
  return ontology;
}

std::optional<OntologyCache::Entry> OntologyCache::Find(const Sight& sight) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(entries_, sight, &Entry::sight);
  if (found == entries_.end()) return std::nullopt;
  entries_.splice(entries_.begin(), entries_, found);
  return *found;
}

void OntologyCache::Keep(Entry entry) {
  std::list<Entry> dropped;  // Freed outside the lock.
  const std::lock_guard lock(mutex_);
  size_t terms = 0;
  size_t kept = 0;
  for (auto next = entries_.begin(); next != entries_.end();) {
    const auto old = next++;
    if (old->ontology.ok())
      terms += (*old->ontology)->classes.size() + (*old->ontology)->properties.size();
    if (old->sight == entry.sight || ++kept >= kMostEntries || terms > kMostTerms)
      dropped.splice(dropped.end(), entries_, old);
  }
  entries_.push_front(std::move(entry));
}

}  // namespace atl
