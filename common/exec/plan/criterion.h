#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <utility>
#include <vector>

#include "common/rdf/term_id.h"

// What makes a node a member of a class, as a kClassify operator tests it.
namespace atl {

// An index into Criteria::all.
using CriterionId = uint32_t;
inline constexpr CriterionId kNoCriterion = ~CriterionId{0};

// An edge that a node may have.
struct Trait {
  TermId predicate = kUnbound;
  TermId other = kUnbound;  // Its other end, or unbound for any.

  auto operator<=>(const Trait&) const = default;
};

// An edge whose other end meets a criterion.
struct Hop {
  TermId predicate = kUnbound;
  CriterionId next = 0;

  auto operator<=>(const Hop&) const = default;
};

// The numbers cross the wire.
enum class ClauseKind : uint8_t {
  kBoth,       // The node meets `first`, and `second` if there is one.
  kElsewhere,  // `term` meets `first`.
  kAnyone,     // Some node meets `first`. Each that may has one of the marks of `second`.
};

struct Clause {
  ClauseKind kind = ClauseKind::kBoth;
  CriterionId first = 0;
  CriterionId second = kNoCriterion;
  TermId term = kUnbound;

  auto operator<=>(const Clause&) const = default;
};

// A node meets it if any one entry holds. Criteria may refer to each other in cycles, and a node
// then meets only those that it has a finite proof of. Every list is sorted.
struct Criterion {
  // Its marks: the entries that one triple, or none, decides.
  std::vector<TermId> members;
  std::vector<Trait> outgoing;
  std::vector<Trait> incoming;

  std::vector<Hop> forward;
  std::vector<Hop> backward;
  std::vector<Clause> clauses;

  bool has_only_marks() const { return forward.empty() && backward.empty() && clauses.empty(); }

  // The node's owner can decide it from the node's own triples.
  bool is_local() const { return has_only_marks() && incoming.empty(); }

  size_t size() const {
    return members.size() + outgoing.size() + incoming.size() + forward.size() + backward.size() +
           clauses.size();
  }
};

struct Criteria {
  std::vector<Criterion> all;
  std::vector<std::pair<TermId, CriterionId>> classes;  // Sorted.

  bool needs_peers() const { return !std::ranges::all_of(all, &Criterion::is_local); }
};

}  // namespace atl
