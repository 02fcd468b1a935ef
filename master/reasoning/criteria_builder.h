#pragma once

#include <deque>
#include <span>
#include <tuple>
#include <vector>

#include "absl/status/status.h"
#include "common/exec/plan/criterion.h"
#include "master/reasoning/ontology.h"

namespace atl::reasoning {

// Turns classes into criteria, for one query. A class's criterion takes in those of all its
// subclasses, so a hierarchy of any size is one test.
class CriteriaBuilder {
 public:
  // `type` is the ID of rdf:type.
  CriteriaBuilder(const Ontology& ontology, TermId type) : ontology_(ontology), type_(type) {}

  // After a failure, criteria are incomplete.
  CriterionId Of(TermId type);
  const Criterion& at(CriterionId id) const { return criteria_[id]; }

  // Every node that meets the criterion has one of these marks.
  Criterion MarksOf(CriterionId id);

  // Those of the classes, and all that they refer to. It also lists those of `others` that they
  // refer to.
  Criteria Extract(std::span<const TermId> classes, std::span<const TermId> others);

  // Counts alternatives towards the query's limit. False once that is passed.
  bool Charge(size_t alternatives);
  absl::Status status() const;

 private:
  // What the other end of an edge must be. With neither, anything.
  struct Target {
    TermId value = kUnbound;
    CriterionId criterion = kNoCriterion;

    bool is_anything() const { return value == kUnbound && criterion == kNoCriterion; }
  };

  // A criterion that is yet to be filled: that of `type`, or else of a run of `chain` to `target`.
  struct Draft {
    CriterionId id = 0;
    TermId type = kUnbound;
    Role chain;
    Target target;
  };

  CriterionId Add(Criterion criterion);
  CriterionId ForClass(TermId type);
  CriterionId ForChain(Role chain, Target target);
  CriterionId ForAll(std::span<const TermId> classes);
  CriterionId ForAnyone(CriterionId sought);
  void Complete();
  Criterion FillClass(TermId type);
  void AddRestriction(Role role, Target target, Criterion& criterion);
  void AddEdges(std::span<const Role> roles, Target target, Criterion& criterion);
  void AddFixedValue(bool inverse, const FixedValue& fixed, Target target, Criterion& criterion);

  const Ontology& ontology_;
  TermId type_;
  std::deque<Criterion> criteria_;
  absl::flat_hash_map<TermId, CriterionId> classes_;
  absl::flat_hash_map<std::tuple<Role, TermId, CriterionId>, CriterionId> chains_;
  std::vector<Draft> drafts_;
  std::vector<Clause> unmarked_;  // Of kind kAnyone, whose marks wait for the drafts.
  std::vector<TermId> taken_in_;  // The subclasses of the class that is being filled.
  size_t alternatives_ = 0;
};

}  // namespace atl::reasoning
