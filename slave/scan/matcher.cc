#include "slave/scan/matcher.h"

#include <algorithm>

namespace atl {
namespace {

bool IsBound(PositionRole role) { return role <= PositionRole::kGiven; }
bool Merges(const GraphScope& scope) {
  return !scope.variable && (scope.all || scope.listed.size() > 1);
}

// The one named graph that a search reads is known before it starts.
bool GraphIsKnown(const GraphScope& scope, const PatternShape& shape) {
  if (scope.variable) return shape.roles[kGraph] == PositionRole::kGiven;
  return !scope.all && scope.listed.size() == 1 && scope.listed[0] != kUnbound;
}

Order ChooseOrder(const GraphScope& scope, const PatternShape& shape) {
  std::array positions = {kSubject, kPredicate, kObject};
  std::ranges::stable_sort(positions, {}, [&](Position position) { return shape.roles[position]; });
  const bool unrestricted = shape.roles[positions[0]] >= PositionRole::kOutput;
  if (unrestricted && (scope.variable || GraphIsKnown(scope, shape))) return Order::kGspo;
  const Layout layout = {positions[0], positions[1], positions[2], kGraph};
  return static_cast<Order>(std::ranges::find(kLayouts, layout) - kLayouts.begin());
}

}  // namespace

bool ScopeHas(const GraphScope& scope, TermId graph) {
  if (scope.variable && graph == kUnbound) return false;
  return scope.all || std::ranges::binary_search(scope.listed, graph);
}

Matcher::Matcher(ShardView version, const GraphScope& scope, const PatternShape& shape)
    : Matcher(version, scope, shape, ChooseOrder(scope, shape)) {}

Matcher::Matcher(ShardView version, const GraphScope& scope, const PatternShape& shape, Order order)
    : scope_(scope), shape_(shape), layout_(LayoutOf(order)), cursor_(version, order) {
  if (order == Order::kGspo) {
    length_ = GraphIsKnown(scope, shape) ? 1 : 0;
    if (!scope.variable) sole_graph_ = Bits(scope.listed[0]);
  } else {
    while (length_ < 3 && IsBound(shape.roles[layout_[length_]])) ++length_;
  }
  significant_ = length_;
  for (size_t column = length_; column < kKeyWidth; ++column) {
    const PositionRole role = shape.roles[layout_[column]];
    if (role == PositionRole::kOutput || role == PositionRole::kRanged) significant_ = column + 1;
  }
  for (size_t column = significant_; column < kKeyWidth; ++column) {
    const Position position = layout_[column];
    repeats_ = repeats_ || position != kGraph || (scope.variable && !IsBound(shape.roles[kGraph]));
  }
  hopeless_ = !version.has_named_graphs() && !ScopeHas(scope, kUnbound);
  merges_ = version.has_named_graphs() && Merges(scope);
  has_equalities_ = std::ranges::any_of(shape.same_as, [](auto same) { return same.has_value(); });
  sifts_ = version.has_named_graphs() || has_equalities_;
  if (!merges_ && !has_equalities_) cursor_.ReadOnlyLeading(significant_);
}

size_t Matcher::ColumnOf(Position position) const {
  return std::ranges::find(layout_, position) - layout_.begin();
}

std::optional<Position> Matcher::LeadingGiven() const {
  for (size_t column = 0; column < length_; ++column) {
    if (shape_.roles[layout_[column]] == PositionRole::kGiven) return layout_[column];
  }
  return std::nullopt;
}

Slice Matcher::PlainRows(const Key& values) const {
  Slice rows = cursor_.page();
  if (rows.end == 0 || hopeless_ || merges_ || has_equalities_ || layout_[0] == kGraph) return {};
  if (sifts_) {
    const PageColumn& graphs = (*rows.columns)[kKeyWidth - 1];
    if (shape_.roles[kGraph] == PositionRole::kGiven || !graphs.constant() || !Admits(graphs[0]))
      return {};
  }
  for (size_t i = 0; shape_.roles[layout_[i]] == PositionRole::kConstant; ++i)
    rows.Narrow(i, values[layout_[i]]);
  return rows;
}

bool Matcher::Admits(uint64_t graph) const {
  return (shape_.roles[kGraph] != PositionRole::kGiven || graph == graph_) &&
         ScopeHas(scope_, TermId{graph});
}

bool Matcher::Passes(const Key& key) {
  Key quad{};
  for (size_t column = 0; column < kKeyWidth; ++column) quad[layout_[column]] = key[column];
  if (!Admits(quad[kGraph])) return false;
  for (size_t position = 0; position < kKeyWidth; ++position) {
    const std::optional<Position> same = shape_.same_as[position];
    if (same && quad[*same] != quad[position]) return false;
  }
  if (!merges_) return true;
  const bool repeated = previous_ && ComparePrefix(*previous_, key, 3) == 0;
  previous_ = key;
  return !repeated;
}

void Matcher::Sift(Slice& slice) {
  const PageColumn& graphs = (*slice.columns)[ColumnOf(kGraph)];
  if (graphs.constant() && !has_equalities_) {
    if (!Admits(graphs[0])) {
      slice.end = slice.begin;
    } else if (merges_) {
      if (!Passes(slice.KeyAt(slice.begin))) ++slice.begin;
      previous_ = slice.KeyAt(slice.end - 1);
    }
    return;
  }
  for (RawVector<uint64_t>& column : sifted_) column.clear();
  for (size_t row = slice.begin; row < slice.end; ++row) {
    const Key key = slice.KeyAt(row);
    if (!Passes(key)) continue;
    for (size_t column = 0; column < kKeyWidth; ++column) sifted_[column].push_back(key[column]);
  }
  for (size_t column = 0; column < kKeyWidth; ++column) {
    sifted_columns_[column] = {sifted_[column].data(), ~size_t{0}};
  }
  slice = {&sifted_columns_, 0, sifted_[0].size()};
}

}  // namespace atl
