#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "slave/scan/matcher.h"

namespace atl {

// Reads a node's edges on one shard: the triples whose subject it is, or if `inverse`, whose
// object.
class EdgeReader {
 public:
  EdgeReader(ShardView version, const GraphScope& graphs, bool inverse)
      : version_(version), graphs_(graphs), inverse_(inverse) {}

  // Each calls visit(predicate, other end) until that is true, and says if it was. `graph` counts
  // if the scope has a variable.
  template <typename Visit>
  bool AnyEdge(TermId node, TermId graph, Visit visit) {
    return Read(MatcherFor(kUnbound), node, kUnbound, graph, visit);
  }

  // `predicates` is sorted.
  template <typename Visit>
  bool AnyEdge(TermId node, TermId graph, std::span<const TermId> predicates, Visit visit) {
    // A subject has few triples, where an object may have millions.
    if (predicates.size() > (inverse_ ? kMostInverseSeeks : kMostSeeks)) {
      return AnyEdge(node, graph, [&](TermId predicate, TermId other) {
        return std::ranges::binary_search(predicates, predicate) && visit(predicate, other);
      });
    }
    return std::ranges::any_of(predicates, [&](TermId predicate) {
      return Read(MatcherFor(predicate), node, predicate, graph, visit);
    });
  }

  const absl::Status& status() const { return status_; }

 private:
  static constexpr size_t kMostSeeks = 4;
  static constexpr size_t kMostInverseSeeks = 64;
  static constexpr size_t kMostMatchers = 256;

  // Each predicate has its own, so that nodes in rising order are merged with its triples.
  Matcher& MatcherFor(TermId predicate) {
    if (const auto known = matchers_.find(predicate); known != matchers_.end())
      return *known->second;
    if (matchers_.size() == kMostMatchers) matchers_.clear();
    PatternShape shape;
    shape.roles = {PositionRole::kGiven,
                   predicate == kUnbound ? PositionRole::kOutput : PositionRole::kConstant,
                   PositionRole::kOutput,
                   graphs_.variable ? PositionRole::kGiven : PositionRole::kIgnored};
    if (inverse_) std::swap(shape.roles[kSubject], shape.roles[kObject]);
    return *(matchers_[predicate] = std::make_unique<Matcher>(version_, graphs_, shape));
  }

  template <typename Visit>
  bool Read(Matcher& matcher, TermId node, TermId predicate, TermId graph, Visit visit) {
    matcher.Seek({Bits(node), Bits(predicate), Bits(node), Bits(graph)});
    const size_t predicates = matcher.ColumnOf(kPredicate);
    const size_t others = matcher.ColumnOf(inverse_ ? kSubject : kObject);
    for (Slice slice; matcher.Next(slice);) {
      const PageColumns& columns = *slice.columns;
      for (size_t row = slice.begin; row < slice.end; ++row) {
        if (visit(TermId{columns[predicates][row]}, TermId{columns[others][row]})) return true;
      }
    }
    status_.Update(matcher.status());
    return false;
  }

  ShardView version_;
  const GraphScope& graphs_;
  bool inverse_;
  absl::flat_hash_map<TermId, std::unique_ptr<Matcher>> matchers_;  // Unbound stands for any.
  absl::Status status_;
};

}  // namespace atl
