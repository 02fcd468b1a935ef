#include "common/rdf/text/term_block.h"

#include <zstd.h>

#include <memory>

#include "common/base/bytes.h"

namespace atl {
namespace {

constexpr int kLevel = 1;
constexpr uint64_t kMostBytes = uint64_t{1} << 31;

ZSTD_CCtx* Compressor() {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  ZSTD_freeCCtx);
  return context.get();
}

ZSTD_DCtx* Decompressor() {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                                  ZSTD_freeDCtx);
  return context.get();
}

absl::Status Damaged() { return absl::DataLossError("a block of the dictionary is damaged"); }

}  // namespace

std::string TermBlock::Encode() const {
  std::string plain;
  PutVarint(size(), plain);
  std::vector<size_t> shared(size());
  for (size_t i = 0; i < size(); ++i) {
    shared[i] = i == 0 ? 0 : SharedPrefix((*this)[i - 1], (*this)[i]);
    PutVarint(shared[i], plain);
    PutVarint((*this)[i].size() - shared[i], plain);
  }
  for (size_t i = 0; i < size(); ++i) plain.append((*this)[i].substr(shared[i]));
  std::string stored(ZSTD_compressBound(plain.size()), 0);
  stored.resize(ZSTD_compressCCtx(Compressor(), stored.data(), stored.size(), plain.data(),
                                  plain.size(), kLevel));
  stored.shrink_to_fit();
  return stored;
}

absl::StatusOr<TermBlock> TermBlock::Decode(std::string_view stored) {
  const uint64_t plain_size = ZSTD_getFrameContentSize(stored.data(), stored.size());
  if (plain_size >= kMostBytes) return Damaged();
  std::string plain(plain_size, 0);
  if (ZSTD_decompressDCtx(Decompressor(), plain.data(), plain.size(), stored.data(),
                          stored.size()) != plain_size) {
    return Damaged();
  }
  ByteReader in(plain);
  const uint64_t count = in.Varint();
  if (count > kBlockTerms) return Damaged();
  TermBlock block;
  block.ends_.resize(count);
  std::array<uint64_t, kBlockTerms> shared{};
  uint64_t total = 0;
  uint64_t previous = 0;
  for (size_t i = 0; i < count; ++i) {
    shared[i] = in.Varint();
    const uint64_t own = in.Varint();
    if (shared[i] > previous || own >= kMostBytes) return Damaged();
    previous = shared[i] + own;
    block.ends_[i] = total += previous;
  }
  if (total >= kMostBytes) return Damaged();
  block.text_.resize(total);
  char* const text = block.text_.data();
  for (size_t i = 0, begin = 0, before = 0; i < count; ++i) {
    std::copy_n(text + before, shared[i], text + begin);
    std::ranges::copy(in.Bytes(block.ends_[i] - begin - shared[i]), text + begin + shared[i]);
    before = std::exchange(begin, block.ends_[i]);
  }
  if (!in.ok()) return Damaged();
  return block;
}

}  // namespace atl
