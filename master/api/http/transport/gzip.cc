#include "master/api/http/transport/gzip.h"

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "master/api/http/transport/header_values.h"

namespace atl {
namespace {

bool AcceptsGzip(std::string_view accept_encoding) {
  bool accepts_any = false;
  for (const auto& [coding, quality] : ParsePreferences(accept_encoding)) {
    if (absl::EqualsIgnoreCase(ToAbsl(coding), "gzip")) return quality > 0;
    if (coding == "*") accepts_any = quality > 0;
  }
  return accepts_any;
}

}  // namespace

std::unique_ptr<GzipEncoder> GzipEncoder::IfAccepted(std::string_view accept_encoding) {
  if (!AcceptsGzip(accept_encoding)) return nullptr;
  constexpr int kGzipWindowBits = 16 + MAX_WBITS;
  constexpr int kMemoryLevel = 8;
  auto encoder = std::make_unique<GzipEncoder>();
  const int result = deflateInit2(&encoder->stream_, Z_BEST_SPEED, Z_DEFLATED, kGzipWindowBits,
                                  kMemoryLevel, Z_DEFAULT_STRATEGY);
  return result == Z_OK ? std::move(encoder) : nullptr;
}

std::string_view GzipEncoder::Compress(std::string_view text, bool last) {
  constexpr size_t kInputStep = size_t{1} << 30;  // zlib counts in 32 bits.
  constexpr size_t kOutputStep = size_t{16} << 10;
  size_t size = 0;
  do {
    const std::string_view step = text.substr(0, kInputStep);
    text.remove_prefix(step.size());
    stream_.next_in = reinterpret_cast<const Bytef*>(step.data());
    stream_.avail_in = static_cast<uInt>(step.size());
    do {
      compressed_.resize(size + kOutputStep);
      stream_.next_out = reinterpret_cast<Bytef*>(&compressed_[size]);
      stream_.avail_out = kOutputStep;
      deflate(&stream_, last && text.empty() ? Z_FINISH : Z_SYNC_FLUSH);
      size = compressed_.size() - stream_.avail_out;
    } while (stream_.avail_out == 0);
  } while (!text.empty());
  return {compressed_.data(), size};
}

}  // namespace atl
