#include "slave/store/class_statistics.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "common/base/bytes.h"
#include "common/base/status.h"
#include "slave/store/pages/cursor.h"

namespace atl {
namespace {

constexpr uint64_t kSampledMembers = 512;

// Limits on what one class's sample holds, and on what is listed of it.
constexpr size_t kMostPredicates = 1024;
constexpr size_t kMostObjects = 16384;
constexpr size_t kMostListed = 64;

// What the sampled members of one class have.
class Sample {
 public:
  void AddMember() { ++members_; }

  void Add(uint64_t predicate, uint64_t object) {
    if (uses_.size() == kMostPredicates && !uses_.contains(predicate)) return;
    Use& use = uses_[predicate];
    ++use.triples;
    if (objects_++ < kMostObjects) use.objects.push_back(object);
  }

  void Describe(node::ShardStatistics::Class& described) {
    const double scale = static_cast<double>(described.members()) /
                         static_cast<double>(std::max<size_t>(members_, 1));
    std::vector<std::pair<uint64_t, uint64_t>> ranked;
    for (const auto& [predicate, use] : uses_) ranked.emplace_back(use.triples, predicate);
    std::ranges::sort(ranked, std::greater());
    const double unlisted =
        ranked.size() > kMostListed ? static_cast<double>(ranked[kMostListed].first) : 0.5;
    described.set_unlisted_triples(unlisted * scale);
    ranked.resize(std::min(ranked.size(), kMostListed));
    for (const auto& [count, predicate] : ranked) {
      const double triples = static_cast<double>(count) * scale;
      described.add_predicates(predicate);
      described.add_triples(triples);
      described.add_objects(EstimateDistinct(uses_[predicate].objects, triples));
    }
  }

 private:
  struct Use {
    uint64_t triples = 0;
    std::vector<uint64_t> objects;
  };

  // Chao's estimator: the values seen once, against those seen twice, tell how many were missed.
  static double EstimateDistinct(std::vector<uint64_t>& seen, double total) {
    std::ranges::sort(seen);
    double distinct = 0;
    double once = 0;
    double twice = 0;
    for (auto run = seen.begin(); run != seen.end(); ++distinct) {
      const auto end = std::upper_bound(run, seen.end(), *run);
      once += end - run == 1 ? 1 : 0;
      twice += end - run == 2 ? 1 : 0;
      run = end;
    }
    if (distinct == static_cast<double>(seen.size())) return total;
    const double share = static_cast<double>(seen.size()) / total;
    if (share >= 1 || once == 0) return distinct;
    return distinct + once * once / (2 * twice + once * share / (1 - share));
  }

  size_t members_ = 0;
  size_t objects_ = 0;
  absl::flat_hash_map<uint64_t, Use> uses_;
};

// Each chosen subject, with the number of its class.
using Members = std::vector<std::pair<uint64_t, size_t>>;

absl::Status ChooseMembers(ShardView version, const Key& type_and_class, uint64_t count,
                           size_t number, Members& members) {
  const uint64_t threshold =
      count <= kSampledMembers ? ~uint64_t{0} : ~uint64_t{0} / count * kSampledMembers;
  Cursor cursor(version, Order::kPos);
  cursor.Seek(type_and_class, type_and_class, 2);
  for (Slice slice; cursor.Next(slice);) {
    for (size_t row = slice.begin; row < slice.end; ++row) {
      const uint64_t subject = (*slice.columns)[2][row];
      // Twice, since the hash cover has chosen this shard's subjects by Mix.
      if (Mix(Mix(subject)) <= threshold) members.emplace_back(subject, number);
    }
  }
  return cursor.status();
}

}  // namespace

absl::Status MeasureClasses(ShardView version, TermId type, node::ShardStatistics& statistics) {
  const auto typing =
      std::ranges::find(statistics.predicates(), Bits(type), &node::ShardStatistics::Predicate::id);
  if (typing == statistics.predicates().end()) return absl::OkStatus();
  Members members;
  for (int i = 0; i < typing->heavy_objects_size(); ++i) {
    node::ShardStatistics::Class& described = *statistics.add_classes();
    described.set_id(typing->heavy_objects(i));
    described.set_members(typing->heavy_counts(i));
    RETURN_IF_ERROR(
        ChooseMembers(version, {Bits(type), described.id()}, described.members(), i, members));
  }
  std::ranges::sort(members);
  std::vector<Sample> samples(statistics.classes_size());
  Cursor cursor(version, Order::kSpo);
  for (size_t i = 0; i < members.size(); ++i) {
    const auto [subject, number] = members[i];
    samples[number].AddMember();
    if (i > 0 && members[i - 1] == members[i]) continue;  // Typed in several graphs.
    cursor.Seek({subject}, {subject}, 1);
    for (Slice slice; cursor.Next(slice);) {
      for (size_t row = slice.begin; row < slice.end; ++row)
        samples[number].Add((*slice.columns)[1][row], (*slice.columns)[2][row]);
    }
  }
  statistics.set_type(Bits(type));
  for (int i = 0; i < statistics.classes_size(); ++i)
    samples[i].Describe(*statistics.mutable_classes(i));
  return cursor.status();
}

}  // namespace atl
