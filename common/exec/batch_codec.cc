#include "common/exec/batch_codec.h"

#include <algorithm>

namespace atl {
namespace {

constexpr uint8_t kHasWeights = 1;
constexpr uint8_t kHasPayloads = 2;
constexpr uint64_t kMostCells = uint64_t{1} << 32;

}  // namespace

std::string EncodeBatch(const Batch& batch, Effort effort) {
  std::string bytes;
  PutVarint(batch.rows, bytes);
  PutVarint(batch.columns.size(), bytes);
  bytes.push_back(static_cast<char>((batch.weights.empty() ? 0 : kHasWeights) |
                                    (batch.payloads.empty() ? 0 : kHasPayloads)));
  RawVector<uint64_t> numbers(batch.rows);
  for (const Column& column : batch.columns) {
    std::ranges::transform(column, numbers.begin(), [](TermId id) { return Bits(id); });
    EncodeColumn(numbers, effort, bytes);
  }
  EncodeColumn(batch.weights, effort, bytes);
  std::string_view previous;
  for (const std::string_view payload : batch.payloads) {
    const size_t shared = SharedPrefix(previous, payload);
    PutVarint(shared, bytes);
    PutSized(payload.substr(shared), bytes);
    previous = payload;
  }
  return bytes;
}

absl::Status DecodeBatch(std::string_view bytes, Batch& batch) {
  ByteReader in(bytes);
  batch.rows = in.Varint();
  const uint64_t width = in.Varint();
  const uint8_t flags = in.Byte();
  if (batch.rows >= kMostCells || width >= kMostCells || batch.rows * width >= kMostCells) {
    return absl::InternalError("a batch of rows is damaged");
  }
  batch.columns.resize(width);
  RawVector<uint64_t> numbers(batch.rows);
  for (Column& column : batch.columns) {
    DecodeColumn(in, numbers);
    column.clear();
    column.resize(batch.rows);
    std::ranges::transform(numbers, column.begin(), [](uint64_t bits) { return TermId{bits}; });
  }
  batch.weights.clear();
  batch.weights.resize((flags & kHasWeights) != 0 ? batch.rows : 0);
  DecodeColumn(in, batch.weights);
  batch.payloads.resize((flags & kHasPayloads) != 0 ? batch.rows : 0);
  std::string_view previous;
  for (std::string& payload : batch.payloads) {
    payload = previous.substr(0, in.Varint());
    payload += in.Sized();
    previous = payload;
  }
  return in.ok() ? absl::OkStatus() : absl::InternalError("a batch of rows is damaged");
}

}  // namespace atl
