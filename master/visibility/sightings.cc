#include "master/visibility/sightings.h"

#include "common/net/message.h"
#include "common/rdf/vocabulary.h"
#include "master/cluster/survey.h"

namespace atl {
namespace {

constexpr size_t kMostEntries = 8;

}  // namespace

absl::Status Sightings::Confine(const Access& access, StoreStatus& status) {
  if (access.trusted()) return absl::OkStatus();
  const std::shared_ptr<const StoreVersion> version = catalog_.current();
  ASSIGN_OR_RETURN(const std::shared_ptr<const Sight> sight,
                   catalog_.labels().SightOf(access, absl::InfiniteDuration()));
  if (sight == nullptr ||
      (version->record.version() == status.version && !Hides(*version, sight.get())))
    return absl::OkStatus();
  StoreVersion visible = *version;
  std::ranges::fill(*visible.record.mutable_triples(), 0);
  if (cluster_.RosterOf(*version).CanServe()) {
    const absl::StatusOr<std::shared_ptr<const Seen>> seen =
        Look(version, *sight, false, Cancellation());
    if (!seen.ok() && !absl::IsUnavailable(seen.status())) return seen.status();
    if (seen.ok())
      std::ranges::copy((*seen)->shard_triples, visible.record.mutable_triples()->begin());
  }
  std::vector<uint64_t> triples = visible.TriplesBySlave();
  triples.resize(status.slaves.size());  // A repartition may have come between.
  for (size_t slave = 0; slave < triples.size(); ++slave)
    status.slaves[slave].triples = triples[slave];
  status.triples = visible.triples();
  status.terms = 0;
  if (status.repartition) status.repartition->statements = 0;
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Sightings::Seen>> Sightings::Look(
    const std::shared_ptr<const StoreVersion>& version, const Sight& sight, bool thorough,
    const Cancellation& cancellation) {
  std::unique_lock lock(mutex_);
  std::erase_if(entries_, [](const Entry& entry) { return entry.version.expired(); });
  for (const Entry& entry : entries_) {
    if (entry.version.lock() == version && entry.labels == sight.labels &&
        (entry.seen->statistics || !thorough))
      return entry.seen;
  }
  lock.unlock();
  ASSIGN_OR_RETURN(Seen seen, Ask(*version, {.every_label = false, .labels = sight.labels},
                                  thorough, cancellation));
  lock.lock();
  if (entries_.size() == kMostEntries) entries_.pop_front();
  return entries_
      .emplace_back(Entry{version, sight.labels, std::make_shared<Seen>(std::move(seen))})
      .seen;
}

absl::StatusOr<Sightings::Seen> Sightings::Ask(const StoreVersion& version, const Sight& sight,
                                               bool thorough, const Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const WriteTeam team, WriteTeam::Assemble(cluster_.RosterOf(version)));
  ASSIGN_OR_RETURN(const TermId type,
                   catalog_.dictionary().Find(version.dictionary, TermView::Iri(rdf::kType)));
  node::Survey request;
  request.set_type(Bits(type));
  request.set_sight(sight.Encode());
  request.set_thorough(thorough);
  Seen seen;
  node::StoreStatistics statistics;
  const auto take = [&](const std::string& encoded) -> absl::Status {
    ASSIGN_OR_RETURN(node::Sighting sighting, Parse<node::Sighting>(encoded));
    seen.shard_triples.push_back(sighting.statistics().triples());
    statistics.add_shards()->Swap(sighting.mutable_statistics());
    return thorough ? seen.terms.AddEncoded(sighting.term_marks()) : absl::OkStatus();
  };
  RETURN_IF_ERROR(SurveyShards(team, version, FrameKind::kSighting, request, cancellation, take));
  if (thorough) seen.statistics = std::make_shared<Statistics>(statistics);
  return seen;
}

}  // namespace atl
