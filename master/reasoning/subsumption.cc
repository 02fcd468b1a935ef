#include "master/reasoning/subsumption.h"

#include "common/base/status.h"
#include "master/reasoning/limits.h"

namespace atl::reasoning {
namespace {

constexpr size_t kMostRemembered = 4'000'000;

class Subsumer {
 public:
  Subsumer(const Necessities& necessities, Ontology& ontology)
      : necessities_(necessities), ontology_(ontology) {
    for (const Necessities::Existential& existential : necessities.existentials) {
      by_filler_[existential.filler].push_back(&existential);
      by_property_[existential.property].push_back(&existential);
    }
  }

  absl::Status Run() {
    do {
      grew_ = false;
      Forget();
      for (const TermId type : ontology_.classes) {
        const Definition& definition = ontology_.DefinitionOf(type);
        for (const Restriction& restriction : definition.restrictions) Gather(type, restriction);
        for (const std::vector<TermId>& parts : definition.intersections) Gather(type, parts);
        RETURN_IF_ERROR(CheckSteps());
      }
      for (const Necessities::Union& whole : necessities_.unions) {
        Lift(whole);
        RETURN_IF_ERROR(CheckSteps());
      }
    } while (grew_);
    return absl::OkStatus();
  }

 private:
  using Existentials = std::vector<const Necessities::Existential*>;

  static bool Has(const std::vector<TermId>& sorted, TermId type) {
    return std::ranges::binary_search(sorted, type);
  }

  template <typename Node>
  std::vector<Node> Counted(std::vector<Node> reached) {
    steps_ += reached.size();
    return reached;
  }

  std::vector<TermId> Below(TermId type) { return Counted(ontology_.subclasses.Below(type)); }

  // It may lack the links of this pass, which the next one sees. Valid until the next call.
  const std::vector<TermId>& Above(TermId type) {
    if (const auto known = above_.find(type); known != above_.end()) {
      ++steps_;
      return known->second;
    }
    if (remembered_ > kMostRemembered) Forget();
    const std::vector<TermId>& above = above_[type] = Counted(ontology_.subclasses.Above(type));
    remembered_ += above.size();
    return above;
  }

  void Forget() {
    above_.clear();
    remembered_ = 0;
  }

  absl::Status CheckSteps() const {
    if (steps_ <= kMaxSubsumptionSteps) return absl::OkStatus();
    return absl::InvalidArgumentError(
        Cat("the ontology is too large for reasoning: comparing its class definitions takes over ",
            kMaxSubsumptionSteps, " steps"));
  }

  void Link(TermId lower, TermId upper) {
    ontology_.subclasses.Add(lower, upper);
    grew_ = true;
  }

  // A class whose members all meet the restriction is below the class that it defines.
  void Gather(TermId type, const Restriction& restriction) {
    if (restriction.value != kUnbound || necessities_.existentials.empty()) return;
    const std::vector<Role> roles = Counted(ontology_.subroles.Below(restriction.role));
    Existentials candidates;
    const auto take = [&](const absl::flat_hash_map<TermId, Existentials>& index, TermId key) {
      if (const auto found = index.find(key); found != index.end())
        candidates.insert(candidates.end(), found->second.begin(), found->second.end());
    };
    if (restriction.filler == kUnbound) {
      for (const Role role : roles) take(by_property_, role.property);
    } else {
      for (const TermId filler : Below(restriction.filler)) take(by_filler_, filler);
    }
    steps_ += candidates.size();
    std::erase_if(candidates, [&](const Necessities::Existential* existential) {
      return existential->type == type ||
             !std::ranges::binary_search(roles, Role{existential->property});
    });
    if (candidates.empty()) return;
    const std::vector<TermId> known = Below(type);
    for (const Necessities::Existential* existential : candidates) {
      if (!Has(known, existential->type)) Link(existential->type, type);
    }
  }

  // A class below every part of an intersection is below the intersection.
  void Gather(TermId type, const std::vector<TermId>& parts) {
    const std::vector<TermId> known = Below(type);
    // Few classes lie below a restriction, which is seldom named.
    const auto unnamed = std::ranges::find(parts, Tag::kBlank, TagOf);
    for (const TermId candidate : Below(unnamed != parts.end() ? *unnamed : parts[0])) {
      if (Has(known, candidate) || steps_ > kMaxSubsumptionSteps) continue;
      const std::vector<TermId>& above = Above(candidate);
      const auto is_above = [&](TermId part) { return Has(above, part); };
      if (!Has(above, type) && std::ranges::all_of(parts, is_above)) Link(candidate, type);
    }
  }

  // A union is below every class that all its parts are below.
  void Lift(const Necessities::Union& whole) {
    std::vector<TermId> common = Above(whole.parts[0]);
    for (const TermId part : std::span(whole.parts).subspan(1)) {
      if (steps_ > kMaxSubsumptionSteps) return;
      const std::vector<TermId>& above = Above(part);
      std::erase_if(common, [&](TermId type) { return !Has(above, type); });
    }
    const std::vector<TermId>& known = Above(whole.type);
    for (const TermId type : common) {
      if (!Has(known, type)) Link(whole.type, type);
    }
  }

  const Necessities& necessities_;
  Ontology& ontology_;
  absl::flat_hash_map<TermId, Existentials> by_filler_;
  absl::flat_hash_map<TermId, Existentials> by_property_;
  absl::flat_hash_map<TermId, std::vector<TermId>> above_;
  size_t remembered_ = 0;
  size_t steps_ = 0;
  bool grew_ = false;
};

}  // namespace

absl::Status CompleteHierarchy(const Necessities& necessities, Ontology& ontology) {
  return Subsumer(necessities, ontology).Run();
}

}  // namespace atl::reasoning
