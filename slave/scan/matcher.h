#pragma once

#include <array>
#include <optional>

#include "common/exec/plan/plan.h"
#include "slave/store/pages/cursor.h"

namespace atl {

// What a pattern does with each position of a statement. Orders are chosen to put these first to
// last.
enum class PositionRole : uint8_t {
  kConstant,
  kGiven,   // Bound anew for each search.
  kRanged,  // Free, and searched by range.
  kOutput,
  kIgnored,
};

struct PatternShape {
  std::array<PositionRole, kKeyWidth> roles = {PositionRole::kIgnored, PositionRole::kIgnored,
                                               PositionRole::kIgnored, PositionRole::kIgnored};

  // For a free position, an earlier one that has the same variable.
  std::array<std::optional<Position>, kKeyWidth> same_as;
};

// Finds the statements of a shard that match one pattern, within a scope of graphs. It picks the
// order to read. A triple that is in several merged graphs matches once.
class Matcher {
 public:
  Matcher(ShardView version, const GraphScope& scope, const PatternShape& shape);

  // `values` has the constants and the given terms, by Position.
  void Seek(const Key& values) { Seek(values, std::nullopt); }

  // With the values of the kRanged position within `range`.
  void Seek(const Key& values, std::optional<TermRange> range) {
    Key low = {values[layout_[0]], values[layout_[1]], values[layout_[2]], values[layout_[3]]};
    if (sole_graph_) low[0] = *sole_graph_;
    Key high = low;
    if (range) {
      low[length_] = Bits(range->first);
      high[length_] = Bits(range->second);
    }
    graph_ = values[kGraph];
    previous_.reset();
    cursor_.Seek(low, high, length_ + (range ? 1 : 0));
  }

  // Gives the next matches, which may be none. False at their end, or on a failure.
  bool Next(Slice& slice) {
    if (hopeless_ || !cursor_.Next(slice)) return false;
    if (sifts_) Sift(slice);
    return true;
  }

  // The rows of the page in hand that have the pattern's leading constants, if they need no sifting
  // and so may be searched directly. Else none. Requires a given position.
  Slice PlainRows(const Key& values) const;

  // How many of a slice's leading columns a search fixes.
  size_t searched_columns() const { return length_; }

  const absl::Status& status() const { return cursor_.status(); }

  // A slice's column for a position.
  size_t ColumnOf(Position position) const;

  // The first position that is given, in the order of the columns.
  std::optional<Position> LeadingGiven() const;

  // Matches that agree in this many leading columns give the same output.
  size_t significant_columns() const { return significant_; }

  // False if no two matches of one search agree in those.
  bool repeats() const { return repeats_; }

 private:
  Matcher(ShardView version, const GraphScope& scope, const PatternShape& shape, Order order);

  bool Admits(uint64_t graph) const;
  bool Passes(const Key& key);
  void Sift(Slice& slice);

  const GraphScope& scope_;
  PatternShape shape_;
  const Layout& layout_;
  Cursor cursor_;
  std::optional<uint64_t> sole_graph_;  // If it leads the key.
  size_t length_ = 0;
  size_t significant_ = 0;
  bool repeats_ = false;
  bool hopeless_ = false;
  bool merges_ = false;
  bool has_equalities_ = false;
  bool sifts_ = false;

  uint64_t graph_ = 0;
  std::optional<Key> previous_;  // The last match, when graphs are merged.
  std::array<RawVector<uint64_t>, kKeyWidth> sifted_;
  PageColumns sifted_columns_;
};

// True if the scope takes in the graph.
bool ScopeHas(const GraphScope& scope, TermId graph);

}  // namespace atl
