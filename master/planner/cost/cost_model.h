#pragma once

#include "master/planner/cost/join_order.h"

namespace atl {

// A JoinEstimate without its domains, so that a choice can be priced without copying them.
struct Price {
  double rows = 0;
  double cost = 0;
  int located_by = JoinEstimate::kNone;
  int shard = JoinEstimate::kNone;
  int sorted_by = JoinEstimate::kNone;
  uint64_t here = 0;
};

// Prices the steps of a join. Sizes assume that a variable's smaller set of values lies within its
// larger one, and that variables are independent but for the problem's correlations.
class CostModel {
 public:
  explicit CostModel(const JoinProblem& problem) : problem_(problem) {}

  JoinEstimate Scan(const Atom& atom) const;
  Price Probe(const JoinEstimate& input, const Atom& atom) const;

  // With `atom`, `right` is its scan, and pricing takes constant time.
  Price HashJoin(const JoinEstimate& left, const JoinEstimate& right) const;
  Price HashJoin(const JoinEstimate& left, const Price& scan, const Atom& atom) const;

  Price ScanPrice(const Atom& atom) const;

  // An atom that gives a class, and that would raise the estimate though it can only drop rows. The
  // estimate is then too low, and a search must join that atom next or be misled.
  std::optional<size_t> Overdue(const JoinEstimate& estimate) const;

  static bool Connected(const JoinEstimate& input, const Atom& atom);

  // Makes `estimate` the result of a step that joined it with the atom, or with `other`.
  void Advance(JoinEstimate& estimate, const Price& price, const Atom& atom) const;
  void Advance(JoinEstimate& estimate, const Price& price, const JoinEstimate& other) const;

 private:
  Price HashJoin(const Price& left, const Price& right, double divisor, double correction,
                 bool left_keyed, bool right_keyed) const;
  template <typename RightDomain>
  double Correction(const JoinEstimate& left, uint64_t right_atoms, RightDomain right_domain) const;
  double Correction(const JoinEstimate& left, const Atom& atom) const;
  void Include(JoinEstimate& estimate, uint64_t atoms) const;
  double Divisor(const JoinEstimate& side, int variable, double values) const;
  double Hop(int from_shard) const;
  double Move(double rows, int from_shard) const;
  double Copy(double rows, int from_shard) const;

  const JoinProblem& problem_;
};

}  // namespace atl
