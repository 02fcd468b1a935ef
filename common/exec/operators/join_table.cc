#include "common/exec/operators/join_table.h"

#include <numeric>

#include "common/base/status.h"
#include "common/exec/operators/join_outcome.h"

namespace atl {

JoinTable::JoinTable(const PlanNode& node, Fragment& fragment, Sink sink)
    : node_(node),
      fragment_(fragment),
      sink_(sink),
      left_columns_(fragment.node(node.inputs[0]).columns),
      right_columns_(fragment.node(node.inputs[1]).columns),
      lists_pairs_(node.join == JoinKind::kInner || node.join == JoinKind::kLeft),
      right_(right_columns_.size()),
      output_sources_(SourcesOf(node.columns)),
      left_projection_(left_columns_, node.columns) {
  std::vector<Variable> shared = node.keys;
  shared.insert(shared.end(), node.loose.begin(), node.loose.end());
  left_shared_ = PositionsOf(shared, left_columns_);
  right_shared_ = PositionsOf(shared, right_columns_);

  std::vector<Variable> tested;
  for (const Expression& condition : node.expressions) AppendVariables(condition, tested);
  SortUnique(tested);
  condition_sources_ = SourcesOf(tested);
  for (const Expression& condition : node.expressions) {
    conditions_.push_back(
        Evaluator::Create(condition, tested, fragment.execution().expression_context()));
  }
}

void JoinTable::Clear() {
  right_ = Batch(right_columns_.size());
  by_keys_.reset();
  by_keys_and_loose_.reset();
}

std::vector<JoinTable::Source> JoinTable::SourcesOf(std::span<const Variable> variables) const {
  std::vector<Source> sources;
  for (const Variable variable : variables) {
    const bool key = std::ranges::count(node_.keys, variable) > 0;
    sources.push_back({FindColumn(left_columns_, variable),
                       key ? std::nullopt : FindColumn(right_columns_, variable)});
  }
  return sources;
}

// Rows that have nothing but their key are all alike, so one weighted row stands for them.
void JoinTable::MergeAlike(size_t key_count, Selection& keys) {
  RawVector<uint64_t> weights(key_count, 0);
  for (size_t row = 0; row < right_.rows; ++row)
    weights[keys[row]] = AddWeights(weights[keys[row]], right_.weight(row));
  for (Column& column : right_.columns) {
    Column merged(key_count);
    for (size_t row = 0; row < right_.rows; ++row) merged[keys[row]] = column[row];
    column = std::move(merged);
  }
  right_.rows = key_count;
  right_.weights = std::move(weights);
  keys.resize(key_count);
  std::iota(keys.begin(), keys.end(), 0);
}

JoinTable::Index& JoinTable::IndexOn(size_t key_count, std::optional<Index>& slot) {
  if (slot) return *slot;
  Index& index = slot.emplace(Index{RowTable(key_count)});
  Selection keys;
  const KeyColumns columns = PickColumns(right_, {right_shared_.data(), key_count});
  if (key_count == 1) index.dense = DenseKeys::Of(right_.columns[right_shared_[0]]);
  if (index.dense) {
    index.Find(columns, right_.rows, keys);
  } else {
    index.hashed.Insert(columns, right_.rows, keys);
  }
  if (node_.loose.empty() && key_count == right_columns_.size()) {
    if (!lists_pairs_ && conditions_.empty()) return index;  // Having the key decides.
    if (index.size() < right_.rows) MergeAlike(index.size(), keys);
  }
  index.starts.assign(index.size() + 2, 0);
  for (const uint32_t key : keys) ++index.starts[key + 2];
  std::partial_sum(index.starts.begin(), index.starts.end(), index.starts.begin());
  index.rows.resize(right_.rows);
  for (uint32_t row = 0; row < right_.rows; ++row) index.rows[index.starts[keys[row] + 1]++] = row;
  return index;
}

absl::Status JoinTable::Probe(const Batch& left, std::span<uint8_t> matched) {
  if (node_.loose.empty()) {
    Index& index = IndexOn(node_.keys.size(), by_keys_);
    index.Find(PickColumns(left, left_shared_), left.rows, found_);
    if (!lists_pairs_ && conditions_.empty()) {
      for (size_t row = 0; row < left.rows; ++row)
        matched[row] |= found_[row] != RowTable::kAbsent ? 1 : 0;
    } else if (index.size() == right_.rows) {
      PairOnce(index, left);
    } else {
      RETURN_IF_ERROR(Pair(index, left, matched));
    }
  } else {
    RETURN_IF_ERROR(ProbeLoosely(left, matched));
  }
  return FlushPairs(left, matched);
}

// A left row that binds the first loose variable meets the right rows with that value and those
// with none. One that does not bind it meets them all.
absl::Status JoinTable::ProbeLoosely(const Batch& left, std::span<uint8_t> matched) {
  KeyColumns keys = PickColumns(left, {left_shared_.data(), node_.keys.size() + 1});
  const TermId* loose = keys.back();
  const auto pair = [&](Index& index, bool bound) {
    index.Find(keys, left.rows, found_);
    for (size_t row = 0; row < left.rows; ++row) {
      if ((loose[row] != kUnbound) != bound) found_[row] = RowTable::kAbsent;
    }
    return Pair(index, left, matched);
  };
  Index& index = IndexOn(keys.size(), by_keys_and_loose_);
  RETURN_IF_ERROR(pair(index, true));
  const Column unbound(left.rows, kUnbound);
  keys.back() = unbound.data();
  RETURN_IF_ERROR(pair(index, true));
  if (std::count(loose, loose + left.rows, kUnbound) == 0) return absl::OkStatus();
  keys.pop_back();
  return pair(IndexOn(keys.size(), by_keys_), false);
}

absl::Status JoinTable::Pair(const Index& index, const Batch& left, std::span<uint8_t> matched) {
  const bool loose = node_.loose.size() > 1;
  const bool first_decides = !lists_pairs_ && conditions_.empty();
  const size_t batch_rows = fragment_.batch_rows();
  size_t rejected = 0;
  for (uint32_t row = 0; row < left.rows; ++row) {
    if (found_[row] == RowTable::kAbsent) continue;
    for (uint32_t i = index.starts[found_[row]]; i < index.starts[found_[row] + 1]; ++i) {
      if (!lists_pairs_ && matched[row] != 0) break;
      if (loose && !Compatible(left, row, index.rows[i])) {
        if (++rejected % batch_rows == 0) RETURN_IF_ERROR(fragment_.Checkpoint());
      } else if (first_decides) {
        matched[row] = 1;
      } else {
        left_pairs_.push_back(row);
        right_pairs_.push_back(index.rows[i]);
        if (left_pairs_.size() >= batch_rows) RETURN_IF_ERROR(FlushPairs(left, matched));
      }
    }
  }
  return absl::OkStatus();
}

// For where no two right rows have one key.
void JoinTable::PairOnce(const Index& index, const Batch& left) {
  left_pairs_.resize(left.rows);
  right_pairs_.resize(left.rows);
  size_t count = 0;
  for (uint32_t row = 0; row < left.rows; ++row) {
    const uint32_t number = found_[row];
    left_pairs_[count] = row;
    right_pairs_[count] = number;
    count += number != RowTable::kAbsent ? 1 : 0;
  }
  left_pairs_.resize(count);
  right_pairs_.resize(count);
  for (uint32_t& number : right_pairs_) number = index.rows[number];
}

bool JoinTable::Compatible(const Batch& left, uint32_t left_row, uint32_t right_row) const {
  for (size_t i = node_.keys.size(); i < left_shared_.size(); ++i) {
    const TermId mine = left.columns[left_shared_[i]][left_row];
    const TermId theirs = right_.columns[right_shared_[i]][right_row];
    if (mine != theirs && mine != kUnbound && theirs != kUnbound) return false;
  }
  return true;
}

absl::Status JoinTable::FlushPairs(const Batch& left, std::span<uint8_t> matched) {
  Selection passed;
  for (size_t i = 0; i < conditions_.size() && !left_pairs_.empty(); ++i) {
    Combine(left, condition_sources_, joined_);
    RETURN_IF_ERROR(conditions_[i]->Select(joined_, passed));
    for (Selection* pairs : {&left_pairs_, &right_pairs_}) {
      for (size_t kept = 0; kept < passed.size(); ++kept) (*pairs)[kept] = (*pairs)[passed[kept]];
      pairs->resize(passed.size());
    }
  }
  for (const uint32_t row : left_pairs_) matched[row] = 1;
  if (lists_pairs_ && !left_pairs_.empty()) {
    Combine(left, output_sources_, joined_);
    if (!left.weights.empty() || !right_.weights.empty()) {
      joined_.weights.resize(joined_.rows);
      for (size_t i = 0; i < joined_.rows; ++i) {
        joined_.weights[i] =
            MultiplyWeights(left.weight(left_pairs_[i]), right_.weight(right_pairs_[i]));
      }
    }
    RETURN_IF_ERROR(sink_(joined_));
  }
  left_pairs_.clear();
  right_pairs_.clear();
  return fragment_.Checkpoint();
}

void JoinTable::Combine(const Batch& left, std::span<const Source> sources, Batch& joined) const {
  joined.columns.resize(sources.size());
  joined.Clear();
  joined.rows = left_pairs_.size();
  for (size_t i = 0; i < sources.size(); ++i) {
    const auto& [from_left, from_right] = sources[i];
    Column& column = joined.columns[i];
    if (from_left) {
      Gather(left.columns[*from_left], left_pairs_, column);
    } else if (from_right) {
      Gather(right_.columns[*from_right], right_pairs_, column);
    } else {
      column.assign(joined.rows, kUnbound);
    }
    if (!from_left || !from_right) continue;
    for (size_t row = 0; row < joined.rows; ++row) {
      if (column[row] == kUnbound) column[row] = right_.columns[*from_right][right_pairs_[row]];
    }
  }
}

absl::Status JoinTable::Conclude(Batch& left, std::span<const uint8_t> matched) {
  if (node_.join == JoinKind::kInner) return absl::OkStatus();
  return PushByMatch(node_, left, matched, left_projection_, sink_);
}

}  // namespace atl
