#pragma once

#include <algorithm>
#include <optional>
#include <span>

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
    return Read(MatcherFor(Role::kOutput), node, kUnbound, graph, visit);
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
      return Read(MatcherFor(Role::kGiven), node, predicate, graph, visit);
    });
  }

  absl::Status status() const {
    if (along_one_ && !along_one_->status().ok()) return along_one_->status();
    return along_any_ ? along_any_->status() : absl::OkStatus();
  }

 private:
  static constexpr size_t kMostSeeks = 4;
  static constexpr size_t kMostInverseSeeks = 64;

  Matcher& MatcherFor(Role predicate) {
    std::optional<Matcher>& matcher = predicate == Role::kGiven ? along_one_ : along_any_;
    if (matcher) return *matcher;
    PatternShape shape;
    shape.roles = {Role::kConstant, predicate, Role::kOutput,
                   graphs_.variable ? Role::kGiven : Role::kIgnored};
    if (inverse_) std::swap(shape.roles[kSubject], shape.roles[kObject]);
    return matcher.emplace(version_, graphs_, shape);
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
    return false;
  }

  ShardView version_;
  const GraphScope& graphs_;
  bool inverse_;
  std::optional<Matcher> along_one_;
  std::optional<Matcher> along_any_;
};

}  // namespace atl
