// What branches are made of: stored triples, and tables from the ontology.

#include "master/planner/entailment/entailer.h"

namespace atl {
namespace {

// Seeking more keys than this for each node costs more than reading all that the node has.
constexpr size_t kMostSeeks = 16;

// Neighbouring IDs make one range.
std::vector<TermRange> RangesOf(const std::vector<std::pair<TermId, TermId>>& sorted) {
  std::vector<TermRange> ranges;
  for (const auto& [key, entailed] : sorted) {
    if (ranges.empty() || Bits(key) > Bits(ranges.back().second) + 1) ranges.emplace_back(key, key);
    ranges.back().second = key;
  }
  return ranges;
}

}  // namespace

// The seeds' values of the slots, or the one empty solution if they have none.
Relation Entailer::Sow(const Seeds& seeds, std::initializer_list<Slot> slots) {
  VariableSet variables;
  for (const Slot& slot : slots) {
    if (seeds.Binds(slot)) variables.Add(slot.variable);
  }
  if (variables.empty()) return {};
  return builder_.Thin(builder_.ReplayOnce(seeds.rows.value(), variables));
}

// The stored triples that have one of the mapping's keys at `position`, with `entailed` bound to
// what the key maps to.
Relation Entailer::Select(const Seeds& seeds, SlotTriple stored, size_t position, Slot entailed,
                          Mapping mapping) {
  reasoning::SortWithoutRepeats(mapping);
  const bool one_key = mapping.front().first == mapping.back().first;
  const Slot key = stored[position] = one_key ? Slot{mapping[0].first} : NewSlot();
  const auto table = [&] {
    Rows rows;
    rows.reserve(mapping.size());
    for (const auto& [from, to] : mapping) rows.push_back({from, to, type_});
    return Table({key, entailed, {type_}}, rows);
  };
  Lookup lookup = {stored, seeds.graphs};
  const bool anchored = seeds.Anchors(stored[0]) || seeds.Binds(stored[2]);
  if (!anchored && seeds.Binds(entailed)) {
    Relation keys = builder_.HashJoin(Sow(seeds, {entailed}), table());
    return builder_.Match(std::move(keys), std::move(lookup));
  }
  if (!one_key) lookup.ranges = RangesOf(mapping);
  if (anchored && lookup.ranges.size() > kMostSeeks) lookup.ranges.clear();
  if (!lookup.ranges.empty()) lookup.ranged = key.variable;
  const bool selected = one_key || lookup.ranged;
  Relation matches = builder_.Match(Sow(seeds, {stored[0], stored[2]}), std::move(lookup));
  if (!anchored) {
    double rows = 0;
    for (size_t i = 0; i < mapping.size(); ++i) {
      stored[position] = {mapping[i].first};
      if (i == 0 || mapping[i].first != mapping[i - 1].first)
        rows += statistics_.Estimate(stored).rows;
    }
    builder_.Expect(matches, rows);
  }
  if (selected && !entailed.is_variable()) return matches;
  return builder_.HashJoin(std::move(matches), table());
}

// The rows that agree with the constant slots, with a column for each of the others.
Relation Entailer::Table(const SlotTriple& slots, const Rows& rows) {
  std::vector<Variable> variables;
  for (const Slot& slot : slots) {
    if (slot.is_variable()) variables.push_back(slot.variable);
  }
  Batch table(variables.size());
  for (const std::array<TermId, 3>& row : rows) {
    const auto fits = [](const Slot& slot, TermId id) {
      return slot.is_variable() || slot.constant == id;
    };
    if (!std::ranges::equal(slots, row, fits)) continue;
    for (size_t i = 0, column = 0; i < 3; ++i) {
      if (slots[i].is_variable()) table.columns[column++].push_back(row[i]);
    }
    ++table.rows;
  }
  return builder_.Values(variables, std::move(table));
}

// What the ontology says holds in every graph that exists, as the store's default graph always
// does.
Relation Entailer::InEachGraph(Relation table, const GraphScope& graphs) {
  if (graphs.variable)
    return builder_.HashJoin(std::move(table), builder_.Graphs(graphs, *graphs.variable));
  if (graphs.all || std::ranges::binary_search(graphs.listed, kUnbound)) return table;
  Relation found = builder_.Restrict(builder_.Graphs(graphs, builder_.NewVariable()), {});
  return builder_.HashJoin(std::move(table), std::move(found), {JoinKind::kSemi});
}

// It has the slots' variables and the graph's, and no others.
Relation Entailer::Unite(Branches branches, std::initializer_list<Slot> slots,
                         const GraphScope& graphs) {
  VariableSet variables;
  for (const Slot& slot : slots) {
    if (slot.is_variable()) variables.Add(slot.variable);
  }
  if (graphs.variable) variables.Add(*graphs.variable);
  if (branches.empty()) return builder_.Nothing(variables);
  for (Relation& branch : branches) branch = builder_.Restrict(std::move(branch), variables);
  return builder_.Union(std::move(branches));
}

// Binds the slot, if it is a variable.
Relation Entailer::WithValue(Relation input, Slot slot, TermId value) {
  if (!slot.is_variable()) return input;
  return builder_.HashJoin(std::move(input),
                           Table({slot, {value}, {value}}, {{value, value, value}}));
}

}  // namespace atl
