#include "common/rdf/read/input/codecs.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <cstdint>

#include "common/base/status.h"

namespace atl {
namespace {

using std::string_view_literals::operator""sv;

// 2 GiB of history: the most that xz and zstd can be told to use when they compress.
constexpr int kWindowBits = 31;

absl::Status Damaged(std::string_view detail) { return absl::InvalidArgumentError(ToAbsl(detail)); }

// Runs a library whose stream has next_in, avail_in, next_out and avail_out.
template <typename Stream, typename Function>
auto Pump(Stream& stream, std::span<char>& input, std::span<char>& output, Function run) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(input.data());
  stream.avail_in = input.size();
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(output.data());
  stream.avail_out = output.size();
  const auto result = run();
  input = input.last(stream.avail_in);
  output = output.last(stream.avail_out);
  return result;
}

// A stream that could not be set up, for want of memory, fails its first step in each library.
class GzipCodec final : public Codec {
 public:
  GzipCodec() { inflateInit2(&stream_, MAX_WBITS + kGzipWrapper); }
  ~GzipCodec() override { inflateEnd(&stream_); }

  absl::StatusOr<bool> Step(std::span<char>& input, std::span<char>& output) override {
    const int result = Pump(stream_, input, output, [&] { return inflate(&stream_, Z_NO_FLUSH); });
    if (result == Z_STREAM_END) return true;
    if (result == Z_OK || result == Z_BUF_ERROR) return false;
    return Damaged(stream_.msg != nullptr ? stream_.msg : zError(result));
  }

 private:
  static constexpr int kGzipWrapper = 16;

  z_stream stream_{};
};

class Bzip2Codec final : public Codec {
 public:
  Bzip2Codec() { BZ2_bzDecompressInit(&stream_, /*verbosity=*/0, /*small=*/0); }
  ~Bzip2Codec() override { BZ2_bzDecompressEnd(&stream_); }

  absl::StatusOr<bool> Step(std::span<char>& input, std::span<char>& output) override {
    const int result = Pump(stream_, input, output, [&] { return BZ2_bzDecompress(&stream_); });
    if (result == BZ_STREAM_END || result == BZ_OK) return result == BZ_STREAM_END;
    return Damaged(Cat("libbz2 error ", result));
  }

 private:
  bz_stream stream_{};
};

class XzCodec final : public Codec {
 public:
  XzCodec() : result_(lzma_stream_decoder(&stream_, uint64_t{1} << kWindowBits, /*flags=*/0)) {}
  ~XzCodec() override { lzma_end(&stream_); }

  absl::StatusOr<bool> Step(std::span<char>& input, std::span<char>& output) override {
    if (result_ == LZMA_OK) {
      result_ = Pump(stream_, input, output, [&] { return lzma_code(&stream_, LZMA_RUN); });
    }
    if (result_ == LZMA_STREAM_END || result_ == LZMA_OK) return result_ == LZMA_STREAM_END;
    return Damaged(Cat("liblzma error ", static_cast<int>(result_)));
  }

 private:
  lzma_stream stream_{};
  lzma_ret result_;
};

class ZstdCodec final : public Codec {
 public:
  ~ZstdCodec() override { ZSTD_freeDCtx(context_); }

  absl::StatusOr<bool> Step(std::span<char>& input, std::span<char>& output) override {
    if (context_ == nullptr) {
      context_ = ZSTD_createDCtx();
      if (context_ == nullptr) return Damaged("out of memory");
      ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, kWindowBits);
    }
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output.data(), output.size(), 0};
    const size_t result = ZSTD_decompressStream(context_, &to, &from);
    if (ZSTD_isError(result) != 0) return Damaged(Reason(ZSTD_getErrorCode(result)));
    input = input.subspan(from.pos);
    output = output.subspan(to.pos);
    return result == 0;
  }

 private:
  // The library's other reasons blame its buffers, and depend on how the input was cut up.
  static std::string_view Reason(ZSTD_ErrorCode code) {
    const bool telling = code == ZSTD_error_checksum_wrong || code == ZSTD_error_dictionary_wrong ||
                         code == ZSTD_error_frameParameter_windowTooLarge ||
                         code == ZSTD_error_prefix_unknown || code == ZSTD_error_memory_allocation;
    return ZSTD_getErrorString(telling ? code : ZSTD_error_corruption_detected);
  }

  ZSTD_DCtx* context_ = nullptr;
};

template <typename Kind>
std::unique_ptr<Codec> NewCodec() {
  return std::make_unique<Kind>();
}

constexpr Compression kGzip = {"gzip", NewCodec<GzipCodec>};
constexpr Compression kBzip2 = {"bzip2", NewCodec<Bzip2Codec>};
constexpr Compression kXz = {"xz", NewCodec<XzCodec>};
constexpr Compression kZstd = {"zstd", NewCodec<ZstdCodec>};

// "BZh9" could start a prefixed name, so the mark of the first block, or of the end, must follow.
bool IsBzip2(std::string_view head) {
  if (!head.starts_with("BZh") || head.size() < kCompressionMagicBytes) return false;
  const std::string_view mark = head.substr(4);
  return mark.starts_with("1AY&SY") || mark.starts_with("\x17rE8P\x90");
}

// pzstd starts its files with a skippable frame.
bool IsZstd(std::string_view head) {
  if (head.starts_with("\x28\xB5\x2F\xFD")) return true;
  return head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
}

}  // namespace

const Compression* FindCompression(std::string_view head) {
  if (head.starts_with("\x1F\x8B")) return &kGzip;
  if (IsBzip2(head)) return &kBzip2;
  if (head.starts_with("\3757zXZ\0"sv)) return &kXz;
  return IsZstd(head) ? &kZstd : nullptr;
}

}  // namespace atl
