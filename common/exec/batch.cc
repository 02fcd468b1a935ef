#include "common/exec/batch.h"

#include <algorithm>

namespace atl {
namespace {

template <typename Values>
void Compact(Values& values, std::span<const uint32_t> selection) {
  for (size_t i = 0; i < selection.size(); ++i) std::swap(values[i], values[selection[i]]);
  values.resize(selection.size());
}

// A RawVector that grows by itself copies one value at a time.
template <typename Value>
void MakeRoom(RawVector<Value>& values, size_t more) {
  if (values.size() + more <= values.capacity() || values.empty()) return;
  RawVector<Value> larger;
  larger.reserve(std::max(values.size() + more, values.capacity() * 2));
  larger.resize(values.size());
  std::ranges::copy(values, larger.begin());
  values.swap(larger);
}

void MakeRoom(Batch& batch, size_t more) {
  for (Column& column : batch.columns) MakeRoom(column, more);
  MakeRoom(batch.weights, more);
}

template <typename Values>
void AppendAll(const Values& source, Values& target) {
  const size_t start = target.size();
  target.resize(start + source.size());
  std::copy(source.begin(), source.end(), target.begin() + start);
}

}  // namespace

size_t Batch::bytes() const {
  size_t total = (rows * columns.size() + weights.size()) * sizeof(uint64_t);
  for (const std::string& payload : payloads) total += sizeof(std::string) + payload.size();
  return total;
}

void Batch::Clear() {
  rows = 0;
  for (Column& column : columns) column.clear();
  weights.clear();
  payloads.clear();
}

void Batch::Keep(std::span<const uint32_t> selection) {
  if (selection.size() == rows) return;
  for (Column& column : columns) Compact(column, selection);
  if (!weights.empty()) Compact(weights, selection);
  if (!payloads.empty()) Compact(payloads, selection);
  rows = selection.size();
}

void Batch::Append(const Batch& other) {
  MakeRoom(*this, other.rows);
  for (size_t i = 0; i < columns.size(); ++i) AppendAll(other.columns[i], columns[i]);
  if (!other.weights.empty()) {
    weights.resize(rows, 1);
    AppendAll(other.weights, weights);
  }
  AppendAll(other.payloads, payloads);
  rows += other.rows;
  if (!weights.empty()) weights.resize(rows, 1);
}

void Batch::Append(const Batch& other, std::span<const uint32_t> selection) {
  MakeRoom(*this, selection.size());
  for (size_t i = 0; i < columns.size(); ++i) Gather(other.columns[i], selection, columns[i]);
  if (!other.weights.empty()) {
    weights.resize(rows, 1);
    Gather(other.weights, selection, weights);
  }
  if (!other.payloads.empty()) Gather(other.payloads, selection, payloads);
  rows += selection.size();
  if (!weights.empty()) weights.resize(rows, 1);
}

}  // namespace atl
