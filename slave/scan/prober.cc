#include "slave/scan/prober.h"

#include <algorithm>

#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kStepsBetweenCheckpoints = 256;
constexpr size_t kFirstCapacity = 64;

std::optional<Variable> VariableAt(const PlanNode& node, size_t position) {
  if (position == kGraph) return node.graphs.variable;
  const Slot& slot = node.patterns[0][position];
  return slot.is_variable() ? std::optional(slot.variable) : std::nullopt;
}

// The first place from `from` on whose value is not below `sought`. The last value must not be.
inline size_t SkipBelow(const uint64_t* sorted, size_t from, size_t end, uint64_t sought) {
  constexpr size_t kNear = 8;
  if (end - from > kNear && sorted[from + kNear] < sought) {
    from += kNear;
    for (size_t count = end - from; count > 1; count -= count / 2)
      from += sorted[from + count / 2] < sought ? count / 2 : 0;
  }
  while (sorted[from] < sought) ++from;
  return from;
}

}  // namespace

Prober::Prober(const PlanNode& node, std::span<const Variable> input_columns,
               std::span<const Variable> unbound, ShardView version, Fragment& fragment, Sink sink)
    : node_(node),
      fragment_(fragment),
      sink_(sink),
      lists_matches_(node.join == JoinKind::kInner || node.join == JoinKind::kLeft),
      matcher_(version, node.graphs, Describe(input_columns, unbound)),
      output_(node.columns.size()) {
  for (Copy& copy : found_) copy.from = matcher_.ColumnOf(static_cast<Position>(copy.from));
  for (size_t to = 0; to < node.columns.size(); ++to) {
    const std::optional<size_t> from = FindColumn(input_columns, node.columns[to]);
    if (from && std::ranges::count(found_, to, &Copy::to) == 0) carried_.push_back({*from, to});
  }
  if (!node.ranges.empty() || found_.size() > (matcher_.repeats() ? 0 : 1)) return;
  for (const Copy& copy : given_)
    searched_.push_back({copy.from, matcher_.ColumnOf(static_cast<Position>(copy.to))});
  std::ranges::sort(searched_, {}, &Copy::to);
  if (!searched_.empty() && searched_.back().to >= matcher_.searched_columns()) searched_.clear();
}

// Also fills in values_, given_ and found_.
PatternShape Prober::Describe(std::span<const Variable> input_columns,
                              std::span<const Variable> unbound) {
  PatternShape shape;
  for (size_t position = 0; position < kKeyWidth; ++position) {
    const std::optional<Variable> variable = VariableAt(node_, position);
    if (!variable) {
      if (position == kGraph) continue;
      shape.roles[position] = PositionRole::kConstant;
      values_[position] = Bits(node_.patterns[0][position].constant);
      continue;
    }
    const std::optional<size_t> input = FindColumn(input_columns, *variable);
    if (input && std::ranges::count(unbound, *variable) == 0) {
      shape.roles[position] = PositionRole::kGiven;
      given_.push_back({*input, position});
      continue;
    }
    for (size_t earlier = 0; earlier < position; ++earlier) {
      if (VariableAt(node_, earlier) == variable)
        shape.same_as[position] = static_cast<Position>(earlier);
    }
    if (shape.same_as[position]) continue;
    if (const auto output = FindColumn(node_.columns, *variable); output && lists_matches_) {
      shape.roles[position] = PositionRole::kOutput;
      found_.push_back({position, *output});
    }
    if (!node_.ranges.empty() && node_.keys[0] == *variable)
      shape.roles[position] = PositionRole::kRanged;
  }
  return shape;
}

std::optional<size_t> Prober::SortColumn() const {
  const std::optional<Position> leading = matcher_.LeadingGiven();
  for (const Copy& copy : given_) {
    if (copy.to == leading) return copy.from;
  }
  return std::nullopt;
}

absl::Status Prober::Probe(const Batch& input, std::span<const uint32_t> rows,
                           std::span<uint8_t> matched) {
  while (!rows.empty()) {
    const uint32_t row = rows[0];
    for (const Copy& copy : given_) values_[copy.to] = Bits(input.columns[copy.from][row]);
    if (node_.ranges.empty()) {
      matcher_.Seek(values_);
      RETURN_IF_ERROR(Search(input, row, matched[row]));
    }
    for (const TermRange& range : node_.ranges) {
      matcher_.Seek(values_, range);
      RETURN_IF_ERROR(Search(input, row, matched[row]));
    }
    rows = rows.subspan(1);
    if (!searched_.empty() && !rows.empty())
      rows = rows.subspan(SearchWithinPage(input, rows, matched));
  }
  RETURN_IF_ERROR(matcher_.status());
  return Flush(input);
}

// Most of a merge join is spent here. It takes rows for as long as all their matches must lie in
// the page in hand and fit the output, and says how many.
size_t Prober::SearchWithinPage(const Batch& input, std::span<const uint32_t> rows,
                                std::span<uint8_t> matched) {
  const Slice page = matcher_.PlainRows(values_);
  if (page.begin == page.end) return 0;
  if (!lists_matches_) return SearchWithin<Yield::kFlag>(page, input, rows, matched);
  return matcher_.repeats() ? SearchWithin<Yield::kCount>(page, input, rows, matched)
                            : SearchWithin<Yield::kMatches>(page, input, rows, matched);
}

template <Prober::Yield kYield>
size_t Prober::SearchWithin(Slice page, const Batch& input, std::span<const uint32_t> rows,
                            std::span<uint8_t> matched) {
  const TermId* const sought = input.columns[searched_[0].from].data();
  const PageColumn leading = (*page.columns)[searched_[0].to];
  const uint64_t first = leading[page.begin];
  const uint64_t last = leading[page.end - 1];
  const std::span<const Copy> others = std::span(searched_).subspan(1);
  const PageColumn found = found_.empty() ? leading : (*page.columns)[found_[0].from];
  TermId* const out = found_.empty() ? nullptr : output_.columns[found_[0].to].data();
  uint32_t* const sources = sources_.data();
  const size_t capacity = capacity_;
  size_t count = output_.rows;
  Slice run = {page.columns, page.begin, page.begin};
  uint64_t previous = first;
  size_t taken = 0;
  for (; taken < rows.size(); ++taken) {
    const uint32_t row = rows[taken];
    const uint64_t value = Bits(sought[row]);
    if (value <= first || value >= last) break;
    if (value != previous) {
      run.begin =
          SkipBelow(leading.values, value < previous ? page.begin : run.end, page.end, value);
      run.end = SkipBelow(leading.values, run.begin, page.end, value + 1);
      previous = value;
    }
    Slice matches = run;
    for (const Copy& copy : others) matches.Narrow(copy.to, Bits(input.columns[copy.from][row]));
    if (matches.begin == matches.end) continue;
    if constexpr (kYield == Yield::kCount) {
      if (count == capacity) break;
      output_.weights[count] = matches.end - matches.begin;
      sources[count++] = row;
    } else if constexpr (kYield == Yield::kMatches) {
      if (matches.end - matches.begin > capacity - count) break;
      for (size_t match = matches.begin; match < matches.end; ++match, ++count) {
        if (out != nullptr) out[count] = TermId{found[match]};
        sources[count] = row;
      }
    }
    matched[row] = 1;
  }
  output_.rows = count;
  return taken;
}

inline absl::Status Prober::Search(const Batch& input, uint32_t row, uint8_t& matched) {
  for (Slice slice;;) {
    if (++steps_ % kStepsBetweenCheckpoints == 0) RETURN_IF_ERROR(fragment_.Checkpoint());
    if (!matcher_.Next(slice)) return absl::OkStatus();
    if (slice.begin == slice.end) continue;
    matched = 1;
    if (!lists_matches_) return absl::OkStatus();
    RETURN_IF_ERROR(matcher_.repeats() ? EmitRuns(input, row, slice) : Emit(input, row, slice));
  }
}

inline absl::Status Prober::Emit(const Batch& input, uint32_t row, Slice slice) {
  while (slice.begin < slice.end) {
    if (output_.rows == capacity_) RETURN_IF_ERROR(MakeRoom(input));
    const size_t count = std::min(slice.end - slice.begin, capacity_ - output_.rows);
    for (const Copy& copy : found_) {
      const PageColumn column = (*slice.columns)[copy.from];
      TermId* const out = output_.columns[copy.to].data() + output_.rows;
      for (size_t i = 0; i < count; ++i) out[i] = TermId{column[slice.begin + i]};
    }
    std::fill_n(sources_.data() + output_.rows, count, row);
    output_.rows += count;
    slice.begin += count;
  }
  return absl::OkStatus();
}

absl::Status Prober::EmitRuns(const Batch& input, uint32_t row, Slice slice) {
  constexpr size_t kLongRun = 32;
  const bool one_column = found_.size() == 1 &&
                          matcher_.significant_columns() == matcher_.searched_columns() + 1 &&
                          found_[0].from == matcher_.searched_columns();
  while (slice.begin < slice.end) {
    if (output_.rows == capacity_) RETURN_IF_ERROR(MakeRoom(input));
    if (one_column) {
      const PageColumn& column = (*slice.columns)[found_[0].from];
      if (column[slice.begin] != column[std::min(slice.begin + kLongRun, slice.end - 1)]) {
        slice.begin = EmitShortRuns(row, slice);
        continue;
      }
    }
    const size_t run_end =
        found_.empty() ? slice.end : slice.EndOfRun(slice.begin, matcher_.significant_columns());
    for (const Copy& copy : found_) {
      output_.columns[copy.to][output_.rows] = TermId{(*slice.columns)[copy.from][slice.begin]};
    }
    sources_[output_.rows] = row;
    output_.weights[output_.rows++] = run_end - slice.begin;
    slice.begin = run_end;
  }
  return absl::OkStatus();
}

// Takes whole runs of the one column that is read, without a branch for each, and says where it
// stopped. Requires room for a row.
size_t Prober::EmitShortRuns(uint32_t row, Slice slice) {
  const uint64_t* const values = (*slice.columns)[found_[0].from].values;
  TermId* const heads = output_.columns[found_[0].to].data() + output_.rows;
  uint64_t* const lengths = output_.weights.data() + output_.rows;
  const size_t last = std::min(slice.end, slice.begin + capacity_ - output_.rows) - 1;
  size_t count = 0;
  for (size_t i = slice.begin; i < last; ++i) {
    lengths[count] = i + 1;  // Its end, for now.
    count += values[i] != values[i + 1] ? 1 : 0;
  }
  const size_t end = slice.EndOfRun(last, matcher_.significant_columns());
  lengths[count++] = end;
  for (size_t run = 0, begin = slice.begin; run < count; ++run) {
    heads[run] = TermId{values[begin]};
    const size_t run_end = lengths[run];
    lengths[run] = run_end - std::exchange(begin, run_end);
  }
  std::fill_n(sources_.data() + output_.rows, count, row);
  output_.rows += count;
  return end;
}

// Buffers start small, since most searches find little.
absl::Status Prober::MakeRoom(const Batch& input) {
  const size_t wanted = std::min(std::max(kFirstCapacity, capacity_ * 8), fragment_.batch_rows());
  if (wanted == capacity_) {
    RETURN_IF_ERROR(Flush(input));
    RETURN_IF_ERROR(fragment_.Checkpoint());
  }
  capacity_ = wanted;
  for (const Copy& copy : found_) output_.columns[copy.to].resize(capacity_);
  if (matcher_.repeats()) output_.weights.resize(capacity_);
  sources_.resize(capacity_);
  return absl::OkStatus();
}

absl::Status Prober::Flush(const Batch& input) {
  RETURN_IF_ERROR(matcher_.status());
  capacity_ = 0;
  const std::span<const uint32_t> sources(sources_.data(), output_.rows);
  for (const Copy& copy : found_) output_.columns[copy.to].resize(output_.rows);
  for (const Copy& copy : carried_)
    Gather(input.columns[copy.from], sources, output_.columns[copy.to]);
  if (!matcher_.repeats()) {
    if (!input.weights.empty()) Gather(input.weights, sources, output_.weights);
  } else {
    output_.weights.resize(output_.rows);
    uint64_t all_bits = 0;
    for (size_t i = 0; i < output_.rows; ++i) {
      all_bits |= output_.weights[i] =
          MultiplyWeights(output_.weights[i], input.weight(sources[i]));
    }
    if (all_bits == 1) output_.weights.clear();
  }
  return Drain(output_, sink_);
}

}  // namespace atl
