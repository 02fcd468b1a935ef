#include "master/planner/cost/statistics.h"

#include "atoll/node/stored.pb.h"
#include "common/base/memory/distinct_sketch.h"

namespace atl {

Statistics::Statistics(const node::StoreStatistics& measured) {
  struct Objects {
    DistinctSketch sketch;
    double most = 0;  // On one shard.
  };
  absl::flat_hash_map<TermId, Objects> objects;
  for (const node::ShardStatistics& shard : measured.shards()) {
    AddClasses(shard);
    all_.triples += static_cast<double>(shard.triples());
    all_.subjects += static_cast<double>(shard.subjects());
    predicate_count_ = std::max(predicate_count_, static_cast<double>(shard.predicate_count()));
    for (const node::ShardStatistics::Predicate& predicate : shard.predicates()) {
      Counts& counts = predicates_[TermId{predicate.id()}];
      counts.triples += static_cast<double>(predicate.triples());
      counts.subjects += static_cast<double>(predicate.subjects());
      counts.objects_by_shard += static_cast<double>(predicate.objects());
      Objects& seen = objects[TermId{predicate.id()}];
      seen.sketch.Merge(predicate.object_sketch());
      seen.most = std::max(seen.most, static_cast<double>(predicate.objects()));
      for (int i = 0; i < std::min(predicate.heavy_objects_size(), predicate.heavy_counts_size());
           ++i) {
        for (Counts* total : {&counts, &all_}) {
          total->heavy_objects[TermId{predicate.heavy_objects(i)}] +=
              static_cast<double>(predicate.heavy_counts(i));
          total->heavy_triples += static_cast<double>(predicate.heavy_counts(i));
        }
      }
    }
  }
  double listed_triples = 0;
  for (auto& [id, counts] : predicates_) {
    // A subject is on one shard, but an object may be on all.
    counts.objects =
        std::clamp(objects[id].sketch.Estimate(), objects[id].most, counts.objects_by_shard);
    all_.objects += counts.objects;
    all_.objects_by_shard += counts.objects_by_shard;
    listed_triples += counts.triples;
  }
  const double others = std::max(1.0, predicate_count_ - static_cast<double>(predicates_.size()));
  const double each = (all_.triples - listed_triples) / others;
  unlisted_ = {.triples = each, .subjects = each, .objects = each};
}

void Statistics::AddClasses(const node::ShardStatistics& shard) {
  if (shard.type() != 0) type_ = TermId{shard.type()};
  for (const node::ShardStatistics::Class& measured : shard.classes()) {
    ClassCounts& counts = classes_[TermId{measured.id()}];
    counts.unlisted_triples += measured.unlisted_triples();
    const int size =
        std::min({measured.predicates_size(), measured.triples_size(), measured.objects_size()});
    for (int i = 0; i < size; ++i) {
      ClassCounts::Use& use = counts.uses[TermId{measured.predicates(i)}];
      use.triples += measured.triples(i) - measured.unlisted_triples();
      use.objects_by_shard += measured.objects(i);
      use.most_objects = std::max(use.most_objects, measured.objects(i));
    }
  }
}

bool Statistics::KnowsClass(const SlotTriple& pattern) const {
  return pattern[0].is_variable() && pattern[1].constant == type_ &&
         classes_.contains(pattern[2].constant);
}

std::optional<ClassUse> Statistics::UseOf(const SlotTriple& typing,
                                          const SlotTriple& pattern) const {
  const auto listed = predicates_.find(pattern[1].constant);
  if (listed == predicates_.end() || listed->first == type_) return std::nullopt;
  const Counts& all = listed->second;
  const ClassCounts& counts = classes_.at(typing[2].constant);
  double triples = counts.unlisted_triples;
  double objects = all.objects;
  if (const auto use = counts.uses.find(listed->first); use != counts.uses.end()) {
    triples += use->second.triples;
    objects = std::max(use->second.most_objects,
                       use->second.objects_by_shard * all.objects / all.objects_by_shard);
  }
  return ClassUse{std::min(1.0, triples / all.triples), std::max(1.0, objects)};
}

PatternEstimate Statistics::Estimate(const SlotTriple& pattern) const {
  const auto& [subject, predicate, object] = pattern;
  const auto listed = predicates_.find(predicate.constant);
  const Counts& counts = predicate.is_variable()       ? all_
                         : listed != predicates_.end() ? listed->second
                                                       : unlisted_;
  double rows = counts.triples;
  if (const auto heavy = counts.heavy_objects.find(object.constant);
      heavy != counts.heavy_objects.end()) {
    rows = heavy->second;
  } else if (!object.is_variable()) {
    const double light_objects = counts.objects - static_cast<double>(counts.heavy_objects.size());
    rows = (counts.triples - counts.heavy_triples) / std::max(1.0, light_objects);
  }
  if (!subject.is_variable()) rows /= std::max(1.0, counts.subjects);
  rows = std::max(1.0, rows);
  const auto distinct = [rows](const Slot& slot, double count) {
    return slot.is_variable() ? std::clamp(count, 1.0, rows) : 1.0;
  };
  return {rows,
          {distinct(subject, counts.subjects), distinct(predicate, predicate_count_),
           distinct(object, counts.objects)},
          std::max(1.0, counts.objects_by_shard / std::max(1.0, counts.objects))};
}

}  // namespace atl
