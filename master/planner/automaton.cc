// Glushkov's construction: a state for each link of the path, and an edge from each link to those
// that may follow it. States that accept and lead on alike are then merged.

#include "master/planner/automaton.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/base/status.h"
#include "master/reasoning/limits.h"

namespace atl {
namespace {

using sparql::Path;
using Links = std::vector<uint32_t>;

struct Outline {
  bool may_be_empty = false;
  Links first;
  Links last;
};

void Extend(Links& links, const Links& more) {
  links.insert(links.end(), more.begin(), more.end());
}

class Glushkov {
 public:
  Glushkov(absl::FunctionRef<TermId(const std::string&)> id_of_iri,
           const reasoning::Ontology* ontology)
      : id_of_iri_(id_of_iri), ontology_(ontology) {}

  absl::StatusOr<Automaton> Build(const Path& path, bool inverse) {
    Outline whole = Trace(path, inverse);
    Connect({0}, whole.first);
    if (edges_ > kMaxTransitions) {
      return absl::InvalidArgumentError(Cat("a property path is too large: it may have at most ",
                                            kMaxTransitions, " pairs of successive links"));
    }
    if (ontology_ != nullptr && predicates_ > reasoning::kMaxAlternatives) {
      return absl::InvalidArgumentError(
          Cat("a property path is too large for reasoning: it expands to over ",
              reasoning::kMaxAlternatives, " alternatives"));
    }
    if (whole.may_be_empty) whole.last.push_back(0);
    const std::set<uint32_t> accepting(whole.last.begin(), whole.last.end());

    Automaton automaton;
    std::map<std::pair<bool, std::set<uint32_t>>, uint32_t> states;
    std::vector<uint32_t> state_of;
    for (uint32_t link = 0; link < links_.size(); ++link) {
      const auto [state, added] =
          states.try_emplace({accepting.contains(link), follow_[link]}, states.size());
      if (added) automaton.accepting.push_back(state->first.first);
      state_of.push_back(state->second);
    }
    for (const auto& [outlook, state] : states) {
      for (const uint32_t link : outlook.second) {
        Transition& transition = automaton.transitions.emplace_back(links_[link]);
        transition.from = state;
        transition.to = state_of[link];
      }
    }
    return automaton;
  }

 private:
  void Connect(const Links& from, const Links& to) {
    edges_ += from.size() * to.size();
    for (const uint32_t link : to) predicates_ += from.size() * links_[link].predicates.size();
    if (edges_ > kMaxTransitions) return;
    for (const uint32_t link : from) follow_[link].insert(to.begin(), to.end());
  }

  Outline Trace(const Path& path, bool inverse) {
    if (path.children.empty()) return TraceLink(path, inverse);
    if (path.kind == Path::Kind::kInverse) return Trace(path.children[0], !inverse);
    if (path.kind == Path::Kind::kSequence) return TraceSequence(path, inverse);
    Outline whole;
    for (const Path& child : path.children) {
      const Outline part = Trace(child, inverse);
      whole.may_be_empty = whole.may_be_empty || part.may_be_empty;
      Extend(whole.first, part.first);
      Extend(whole.last, part.last);
    }
    if (path.kind == Path::Kind::kZeroOrMore || path.kind == Path::Kind::kOneOrMore)
      Connect(whole.last, whole.first);
    if (path.kind == Path::Kind::kZeroOrMore || path.kind == Path::Kind::kZeroOrOne)
      whole.may_be_empty = true;
    return whole;
  }

  uint32_t AddLink(Transition link) {
    links_.push_back(std::move(link));
    follow_.emplace_back();
    return links_.size() - 1;
  }

  Outline TraceLink(const Path& path, bool inverse) {
    Transition link = {.inverse = inverse, .negated = path.kind == Path::Kind::kNegatedSet};
    for (const std::string& iri : path.iris) link.predicates.push_back(id_of_iri_(iri));
    std::ranges::sort(link.predicates);
    if (ontology_ != nullptr) return TraceEntailed(std::move(link));
    const uint32_t only = AddLink(std::move(link));
    return {false, {only}, {only}};
  }

  // A literal may lie within a chain of edges, but is never the subject of the triple that it
  // entails.
  Outline TraceEntailed(Transition link) {
    const bool inverse = link.inverse;
    (inverse ? link.not_to_literal : link.not_from_literal) = true;
    const reasoning::Derivation derivation = link.negated ? ontology_->DeriveAllBut(link.predicates)
                                                          : ontology_->Derive(link.predicates[0]);
    Links single = AddLinks(derivation.roles, link);
    if (link.negated) single.push_back(AddLink(WithoutUnnamed(link)));
    Outline whole = {false, single, single};
    for (const reasoning::Role chain : derivation.chains) {
      const std::vector<reasoning::Role> roles = ontology_->subroles.Below(chain);
      const Links at_subject = AddLinks(roles, link);
      const Links further = AddLinks(roles, {.inverse = inverse});
      Connect(further, further);
      Connect(inverse ? further : at_subject, inverse ? at_subject : further);
      Extend(whole.first, at_subject);
      Extend(whole.last, at_subject);
      Extend(inverse ? whole.first : whole.last, further);
    }
    return whole;
  }

  // Links like `model` along the sorted roles: one for each direction that they have.
  Links AddLinks(const std::vector<reasoning::Role>& roles, const Transition& model) {
    Links added;
    for (const bool inverse : {false, true}) {
      Transition link = {.inverse = inverse != model.inverse,
                         .not_from_literal = model.not_from_literal,
                         .not_to_literal = model.not_to_literal};
      for (const reasoning::Role role : roles) {
        if (role.inverse == inverse) link.predicates.push_back(role.property);
      }
      if (!link.predicates.empty()) added.push_back(AddLink(std::move(link)));
    }
    return added;
  }

  // A blank node that stands for an inverse can have fixed values, but is no predicate.
  Transition WithoutUnnamed(Transition negated) const {
    for (const auto& [property, values] : ontology_->fixed_values) {
      if (TagOf(property) == Tag::kBlank) negated.predicates.push_back(property);
    }
    std::ranges::sort(negated.predicates);
    return negated;
  }

  Outline TraceSequence(const Path& path, bool inverse) {
    Outline whole = {.may_be_empty = true};
    for (size_t i = 0; i < path.children.size(); ++i) {
      const Outline step =
          Trace(path.children[inverse ? path.children.size() - 1 - i : i], inverse);
      Connect(whole.last, step.first);
      if (whole.may_be_empty) Extend(whole.first, step.first);
      if (!step.may_be_empty) whole.last.clear();
      Extend(whole.last, step.last);
      whole.may_be_empty = whole.may_be_empty && step.may_be_empty;
    }
    return whole;
  }

  absl::FunctionRef<TermId(const std::string&)> id_of_iri_;
  const reasoning::Ontology* ontology_;
  std::vector<Transition> links_{1};  // The first stands for the start.
  std::vector<std::set<uint32_t>> follow_{1};
  size_t edges_ = 0;
  size_t predicates_ = 0;  // Over all edges.
};

}  // namespace

absl::StatusOr<Automaton> BuildAutomaton(const Path& path, bool inverse,
                                         absl::FunctionRef<TermId(const std::string&)> id_of_iri,
                                         const reasoning::Ontology* ontology) {
  return Glushkov(id_of_iri, ontology).Build(path, inverse);
}

bool LeadsAnyTermToItself(const Path& path) {
  if (path.kind == Path::Kind::kZeroOrOne || path.kind == Path::Kind::kZeroOrMore) return true;
  return path.kind != Path::Kind::kSequence &&
         std::ranges::any_of(path.children, LeadsAnyTermToItself);
}

}  // namespace atl
