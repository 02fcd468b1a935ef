#include "master/query/profile/expansions.h"

#include "common/base/status.h"

namespace atl {
namespace {

using reasoning::Role;

constexpr size_t kMostExpansions = 200;
constexpr size_t kMostAlternatives = 60;
constexpr size_t kDeepestDefinition = 3;
constexpr size_t kMostParts = 8;

class Expander {
 public:
  Expander(const ExpandedPattern& expanded, const reasoning::Ontology& ontology,
           const Notation& notation)
      : ontology_(ontology),
        notation_(notation),
        expanded_(expanded),
        subject_(TextOf(expanded.pattern[0])),
        object_(TextOf(expanded.pattern[2])) {}

  std::vector<std::string> Run() {
    const auto& [subject, predicate, object] = expanded_.pattern;
    if (expanded_.implied_by)
      return {Cat("nothing, since ", notation_.Of(*expanded_.implied_by), " implies it")};
    switch (expanded_.kind) {
      case ExpandedPattern::Kind::kPath:
      case ExpandedPattern::Kind::kProperty:
        AddProperty(predicate.constant);
        break;
      case ExpandedPattern::Kind::kClass:
        AddClass(object.constant);
        break;
      default:
        return {Cat(notation_.Of(expanded_.pattern), ", as stored"), Everything()};
    }
    if (count_ > kMostAlternatives)
      alternatives_.push_back(Cat("and ", count_ - kMostAlternatives, " more"));
    return std::move(alternatives_);
  }

 private:
  std::string TextOf(const Slot& slot) const {
    return slot.is_variable() ? notation_.Of(slot.variable) : notation_.Of(slot.constant);
  }

  std::string Everything() const {
    const std::string classes = Cat(ontology_.classes.size(), " classes");
    if (expanded_.kind == ExpandedPattern::Kind::kHierarchy)
      return "the closure of the ontology's hierarchy";
    if (expanded_.kind == ExpandedPattern::Kind::kAnyClass)
      return Cat("the entailed members of the ontology's ", classes);
    return Cat("all that the ontology's ", classes, " and ", ontology_.properties.size(),
               " properties entail");
  }

  template <typename Spell>
  void Add(Spell spell) {
    if (++count_ <= kMostAlternatives) alternatives_.push_back(spell());
  }

  std::string Edge(const std::string& from, Role role, const std::string& to) const {
    return Cat(role.inverse ? to : from, " ", notation_.Of(role.property), " ",
               role.inverse ? from : to);
  }

  void AddProperty(TermId property) {
    const reasoning::Derivation derivation = ontology_.Derive(property);
    for (const Role role : derivation.roles) Add([&] { return Edge(subject_, role, object_); });
    for (const Role chain : derivation.chains)
      Add([&] { return Cat(subject_, " ", Chain(chain), " ", object_); });
    for (const Role role : ontology_.subroles.Below({property})) {
      for (const reasoning::FixedValue& fixed : ontology_.FixedValuesOf(role.property)) {
        Add([&] {
          return Cat(role.inverse ? object_ : subject_, " a ", NameOfHolder(fixed.holder),
                     ", whose ", notation_.Of(role.property), " is ", notation_.Of(fixed.value));
        });
      }
    }
  }

  std::string NameOfHolder(TermId holder) const {
    return TagOf(holder) == Tag::kIri ? notation_.Of(holder) : "[a restriction]";
  }

  std::string Chain(Role chain) const {
    const std::vector<Role> roles = ontology_.subroles.Below(chain);
    std::string text;
    for (size_t i = 0; i < std::min(roles.size(), kMostParts); ++i)
      text += Cat(i == 0 ? "" : "|", roles[i].inverse ? "^" : "", notation_.Of(roles[i].property));
    if (roles.size() > kMostParts) text += "|…";
    return roles.size() == 1 ? Cat(text, "+") : Cat("(", text, ")+");
  }

  void AddClass(TermId type) {
    const std::vector<TermId> subclasses = ontology_.subclasses.Below(type);
    for (const TermId subclass : subclasses) {
      if (TagOf(subclass) == Tag::kIri)
        Add([&] { return Cat(subject_, " a ", notation_.Of(subclass)); });
    }
    const auto is_subclass = [&](TermId part) {
      return std::ranges::binary_search(subclasses, part);
    };
    for (const TermId subclass : subclasses) {
      const reasoning::Definition& definition = ontology_.DefinitionOf(subclass);
      for (const reasoning::Restriction& restriction : definition.restrictions) {
        Add([&] {
          return restriction.role.inverse ? Edge(subject_, restriction.role, "[]")
                                          : Cat(subject_, " ", Having(restriction, 0));
        });
      }
      for (const std::vector<TermId>& parts : definition.intersections) {
        if (std::ranges::none_of(parts, is_subclass))
          Add([&] { return Cat(subject_, " ", BeingAll(parts, 0)); });
      }
    }
  }

  // These give a predicate-object list, as in Turtle.

  std::string Having(const reasoning::Restriction& restriction, size_t depth) const {
    const std::string object = restriction.value != kUnbound ? notation_.Of(restriction.value)
                               : restriction.filler == kUnbound
                                   ? "[]"
                                   : Cat("[ ", Being(restriction.filler, depth + 1), " ]");
    return Cat(restriction.role.inverse ? "^" : "", notation_.Of(restriction.role.property), " ",
               object);
  }

  std::string BeingAll(const std::vector<TermId>& parts, size_t depth) const {
    std::string text;
    for (size_t i = 0; i < std::min(parts.size(), kMostParts); ++i)
      text += Cat(i == 0 ? "" : " ; ", Being(parts[i], depth + 1));
    return parts.size() > kMostParts ? text + " ; …" : text;
  }

  // An unnamed class is spelled out.
  std::string Being(TermId type, size_t depth) const {
    const reasoning::Definition& definition = ontology_.DefinitionOf(type);
    if (TagOf(type) == Tag::kBlank && depth <= kDeepestDefinition) {
      if (!definition.intersections.empty()) return BeingAll(definition.intersections[0], depth);
      if (!definition.restrictions.empty()) return Having(definition.restrictions[0], depth);
    }
    return Cat("a ", notation_.Of(type));
  }

  const reasoning::Ontology& ontology_;
  const Notation& notation_;
  const ExpandedPattern& expanded_;
  std::string subject_;
  std::string object_;
  std::vector<std::string> alternatives_;
  size_t count_ = 0;
};

}  // namespace

std::vector<PatternExpansion> DescribeExpansions(const PlannedQuery& planned,
                                                 const reasoning::Ontology& ontology,
                                                 const Notation& notation) {
  std::vector<PatternExpansion> expansions;
  absl::flat_hash_set<std::string> described;
  for (const ExpandedPattern& expanded : planned.expanded) {
    if (expansions.size() == kMostExpansions) break;
    std::string text = notation.Of(expanded.pattern);
    if (expanded.kind == ExpandedPattern::Kind::kPath) text = Cat("the path step ", text);
    if (described.insert(text).second)
      expansions.push_back({std::move(text), Expander(expanded, ontology, notation).Run()});
  }
  return expansions;
}

}  // namespace atl
