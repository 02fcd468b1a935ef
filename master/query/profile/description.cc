#include "master/query/profile/description.h"

#include <algorithm>
#include <array>

#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kMostListed = 16;
constexpr size_t kMostColumns = 32;

struct Label {
  std::string name;
  std::string detail;
};

std::string SiteName(Site site) {
  if (site == kMasterPart) return "master";
  return site == kEveryShard ? std::string(kEverySlave) : Cat("slave ", site + 1);
}

std::string Joined(std::string first, std::string_view word, const std::string& second) {
  if (second.empty()) return first;
  return Cat(first, first.empty() ? "" : " ", word, word.empty() ? "" : " ", second);
}

class Labeller {
 public:
  Labeller(const Plan& plan, const Notation& notation) : plan_(plan), notation_(notation) {}

  Label Of(const PlanNode& node) const {
    switch (node.op) {
      case Operator::kValues:
        return {"Values", notation_.List(node.keys, " ")};
      case Operator::kMatch:
        return OfMatch(node);
      case Operator::kGraphs:
        return {"Graphs", Marker(node)};
      case Operator::kClosure:
        return {"Path", Path(node)};
      case Operator::kService:
        return {"Service", node.service.endpoint.empty()
                               ? Marker(node)
                               : notation_.Of(TermView::Iri(node.service.endpoint))};
      case Operator::kFilter:
        return {"Filter", notation_.List(node.expressions, " and ")};
      case Operator::kExtend:
        return {"Bind", Bindings(node)};
      case Operator::kNumber:
        return {"Number rows", Cat("as ", Marker(node))};
      case Operator::kUnion:
        return {"Union"};
      case Operator::kHashJoin:
        return OfHashJoin(node);
      case Operator::kGroup:
        return OfGroup(node);
      case Operator::kSort:
        return {"Sort", Joined(notation_.List(node.order), "for the first", Limit(node))};
      case Operator::kSlice:
        return {"Slice", Joined(Joined(node.offset > 0 ? Cat("offset ", node.offset) : "", "limit",
                                       Limit(node)),
                                "for each", Marker(node))};
      case Operator::kConstruct:
        return {"Construct", notation_.List(node.patterns, " . ")};
      case Operator::kExchange:
        return {"Exchange", Movement(node)};
      case Operator::kSpool:
        return {"Spool"};
      case Operator::kReplay:
        return {"Replay"};
      case Operator::kClassify:
        return {"Classify", Joined(notation_.Of(node.patterns[0]), "in", Graphs(node.graphs))};
      case Operator::kReadTable:
        return OfTable(node);
      case Operator::kStoreTable:
        return {"Store join", notation_.List(node.keys, " ")};
    }
    return {};
  }

 private:
  static std::string JoinName(std::string_view method, JoinKind kind) {
    constexpr auto kKinds = std::to_array<std::string_view>({"", "left ", "semi", "anti", "mark "});
    return Cat(method, " ", kKinds[static_cast<size_t>(kind)], "join");
  }

  static std::string Limit(const PlanNode& node) {
    return node.limit == kNoLimit ? "" : Cat(node.limit);
  }

  std::string Marker(const PlanNode& node) const {
    return node.marker ? notation_.Of(*node.marker) : "";
  }

  std::string Graphs(const GraphScope& scope) const {
    if (scope.variable) return notation_.Of(*scope.variable);
    if (scope.all) return "every graph";
    if (scope.listed.empty()) return "no graph";
    return scope.listed == std::vector{kUnbound} ? "" : notation_.List(scope.listed);
  }

  Label OfMatch(const PlanNode& node) const {
    std::string detail = Joined(notation_.Of(node.patterns[0]), "in", Graphs(node.graphs));
    if (!node.ranges.empty()) detail += Cat(" over ranges of ", notation_.Of(node.keys[0]));
    if (node.structure != 0) detail += Cat(" in spare copy ", node.structure);
    if (node.patterns.size() > 1)
      detail += Cat(" with ", notation_.Of(node.patterns[1]), " if its neighbours are indexed");
    return {node.inputs.empty() ? "Scan" : JoinName("Index", node.join),
            Joined(detail, "as", Marker(node))};
  }

  Label OfTable(const PlanNode& node) const {
    std::string detail = Cat(node.structure, " of the spare space, for");
    for (size_t i = 0; i < node.keys.size(); ++i) {
      detail += " " + (node.branches[i] == kUnbound ? notation_.Of(node.keys[i])
                                                    : notation_.Of(node.branches[i]));
    }
    return {"Stored join", detail};
  }

  Label OfHashJoin(const PlanNode& node) const {
    std::vector<Variable> shared = node.keys;
    shared.insert(shared.end(), node.loose.begin(), node.loose.end());
    const std::string keys = shared.empty() ? "of all pairs" : Cat("on ", notation_.List(shared));
    return {
        JoinName("Hash", node.join),
        Joined(Joined(keys, "if", notation_.List(node.expressions, " and ")), "as", Marker(node))};
  }

  Label OfGroup(const PlanNode& node) const {
    const std::string keys = notation_.List(node.keys);
    const bool partial = node.stage == Stage::kPartial;
    if (node.aggregates.empty()) return {partial ? "Partial distinct" : "Distinct", keys};
    return {partial ? "Partial group" : "Group",
            Joined(notation_.List(node.aggregates), "by", keys)};
  }

  std::string Bindings(const PlanNode& node) const {
    std::string text;
    for (size_t i = 0; i < node.keys.size(); ++i) {
      if (i == kMostListed) return text + ", …";
      text += Cat(i == 0 ? "" : ", ", notation_.Of(node.expressions[i]), " AS ",
                  notation_.Of(node.keys[i]));
    }
    return text;
  }

  std::string Path(const PlanNode& node) const {
    std::vector<std::string> edges;
    for (const Transition& edge : node.transitions) {
      const std::string predicates = notation_.List(edge.predicates, "|");
      std::string text =
          Cat(edge.inverse ? "^" : "", edge.negated ? Cat("!(", predicates, ")") : predicates);
      if (std::ranges::count(edges, text) == 0) edges.push_back(std::move(text));
      if (edges.size() == kMostListed) break;
    }
    std::string text = Cat("from ", notation_.Of(node.keys[0]), " to ", notation_.Of(node.keys[1]));
    for (const std::string& edge : edges)
      text += Cat(&edge == edges.data() ? " along " : ", ", edge);
    return Joined(text, "in", Graphs(node.graphs));
  }

  std::string Movement(const PlanNode& node) const {
    const std::string from = Cat("from ", SiteName(plan_.nodes[node.inputs[0]].site));
    if (node.route == Route::kMerge) return from + ", merged in order";
    if (node.site != kEveryShard) return Cat(from, " to ", SiteName(node.site));
    if (node.route == Route::kToAll) return from + ", copied to all";
    const std::string keys = notation_.List(node.keys);
    if (node.route == Route::kToOrigin) return Cat(from, " back to where ", keys, " was made");
    return Cat(from, node.keys.size() == 1 ? " to the owner of " : " by a hash of ", keys);
  }

  const Plan& plan_;
  const Notation& notation_;
};

std::vector<std::string> Names(const std::vector<Variable>& variables, const Notation& notation) {
  std::vector<std::string> names;
  for (const Variable variable : variables) {
    names.push_back(names.size() < kMostColumns ? notation.Of(variable) : "…");
    if (names.size() > kMostColumns) break;
  }
  return names;
}

// The planner counts a row once, however many slaves get a copy.
double EstimateOf(const PlanNode& node, size_t slaves) {
  const bool copies = node.site == kEveryShard &&
                      ((node.op == Operator::kExchange && node.route == Route::kToAll) ||
                       (node.op == Operator::kValues && !node.marker));
  return node.estimated_rows * static_cast<double>(copies ? slaves : 1);
}

// A spool and its input share a fragment, as do an exchange and its reader.
void NumberFragments(const Plan& plan, std::vector<OperatorProfile>& operators) {
  size_t last = 0;
  for (size_t id = plan.nodes.size(); id-- > 0;) {
    const PlanNode& node = plan.nodes[id];
    if (node.op == Operator::kSpool) operators[id].fragment = ++last;
    const size_t below = node.op == Operator::kExchange ? ++last : operators[id].fragment;
    for (const NodeId input : node.inputs) operators[input].fragment = below;
  }
}

}  // namespace

QueryProfile DescribePlan(const PlannedQuery& planned, std::span<const std::string> slaves,
                          const Notation& notation) {
  QueryProfile profile;
  for (Site shard = 0; shard < slaves.size(); ++shard)
    profile.nodes.push_back({SiteName(shard), slaves[shard]});
  profile.nodes.push_back({SiteName(kMasterPart)});
  const Labeller labeller(planned.plan, notation);
  for (const PlanNode& node : planned.plan.nodes) {
    Label label = labeller.Of(node);
    profile.operators.push_back({.name = std::move(label.name),
                                 .detail = std::move(label.detail),
                                 .site = SiteName(node.site),
                                 .inputs = {node.inputs.begin(), node.inputs.end()},
                                 .columns = Names(node.columns, notation),
                                 .estimated_rows = EstimateOf(node, slaves.size())});
  }
  NumberFragments(planned.plan, profile.operators);
  profile.operators.push_back({.name = "Result",
                               .detail = notation.List(planned.outputs, " "),
                               .site = SiteName(kMasterPart),
                               .inputs = {planned.plan.nodes.size() - 1},
                               .columns = Names(planned.outputs, notation),
                               .estimated_rows = planned.plan.nodes.back().estimated_rows});
  return profile;
}

}  // namespace atl
