#include "common/rdf/write/compressor.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <cstdint>
#include <filesystem>
#include <string>

#include "absl/strings/ascii.h"
#include "common/base/status.h"

namespace atl {
namespace {

enum class Outcome { kMore, kEnded, kFailed };

// Each encoder's Step works on a `stream` with zlib's four cursor fields. One that could not be set
// up, for want of memory, fails its first step.
struct GzipEncoder {
  static constexpr int kGzipWrapper = 16;
  static constexpr int kMemoryLevel = 8;

  void Open() {
    deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + kGzipWrapper, kMemoryLevel,
                 Z_DEFAULT_STRATEGY);
  }
  void Close() { deflateEnd(&stream); }

  Outcome Step(bool last) {
    const int result = deflate(&stream, last ? Z_FINISH : Z_NO_FLUSH);
    if (result == Z_STREAM_END) return Outcome::kEnded;
    return result == Z_OK ? Outcome::kMore : Outcome::kFailed;
  }

  z_stream stream{};
};

struct Bzip2Encoder {
  void Open() { BZ2_bzCompressInit(&stream, /*blockSize100k=*/9, /*verbosity=*/0, 0); }
  void Close() { BZ2_bzCompressEnd(&stream); }

  Outcome Step(bool last) {
    const int result = BZ2_bzCompress(&stream, last ? BZ_FINISH : BZ_RUN);
    if (result == BZ_STREAM_END) return Outcome::kEnded;
    return result < 0 ? Outcome::kFailed : Outcome::kMore;
  }

  bz_stream stream{};
};

struct XzEncoder {
  // The presets above this one take ten times as long.
  static constexpr uint32_t kPreset = 3;

  void Open() { result = lzma_easy_encoder(&stream, kPreset, LZMA_CHECK_CRC64); }
  void Close() { lzma_end(&stream); }

  Outcome Step(bool last) {
    if (result == LZMA_OK) result = lzma_code(&stream, last ? LZMA_FINISH : LZMA_RUN);
    if (result == LZMA_STREAM_END) return Outcome::kEnded;
    return result == LZMA_OK ? Outcome::kMore : Outcome::kFailed;
  }

  lzma_stream stream{};
  lzma_ret result = LZMA_OK;
};

struct ZstdEncoder {
  struct Cursors {
    const char* next_in = nullptr;
    size_t avail_in = 0;
    char* next_out = nullptr;
    size_t avail_out = 0;
  };

  void Open() {
    context = ZSTD_createCCtx();
    if (context != nullptr) ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
  }
  void Close() const { ZSTD_freeCCtx(context); }

  Outcome Step(bool last) {
    if (context == nullptr) return Outcome::kFailed;
    ZSTD_inBuffer from{stream.next_in, stream.avail_in, 0};
    ZSTD_outBuffer to{stream.next_out, stream.avail_out, 0};
    const size_t left =
        ZSTD_compressStream2(context, &to, &from, last ? ZSTD_e_end : ZSTD_e_continue);
    if (ZSTD_isError(left) != 0) return Outcome::kFailed;
    stream.avail_in -= from.pos;
    stream.avail_out -= to.pos;
    return last && left == 0 ? Outcome::kEnded : Outcome::kMore;
  }

  Cursors stream;
  ZSTD_CCtx* context = nullptr;
};

template <typename Encoder>
class Compressor final : public ByteSink {
 public:
  explicit Compressor(ByteSink& out) : out_(out) { encoder_.Open(); }
  ~Compressor() override { encoder_.Close(); }
  Compressor(const Compressor&) = delete;
  Compressor& operator=(const Compressor&) = delete;

  absl::Status Write(std::string_view bytes) override {
    while (!bytes.empty()) RETURN_IF_ERROR(Step(bytes, /*last=*/false).status());
    return absl::OkStatus();
  }

  absl::Status WriteLast(std::string_view bytes) override {
    RETURN_IF_ERROR(Write(bytes));
    std::string_view nothing;
    for (bool ended = false; !ended;) {
      ASSIGN_OR_RETURN(ended, Step(nothing, /*last=*/true));
    }
    return out_.WriteLast({});
  }

 private:
  static constexpr size_t kStepBytes = 256 << 10;

  // Advances `input` past what it used. True once the stream has ended.
  absl::StatusOr<bool> Step(std::string_view& input, bool last) {
    auto& stream = encoder_.stream;
    const std::string_view piece = input.substr(0, kStepBytes);
    // zlib and libbz2 only read their input, but do not declare it const.
    stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(piece.data()));
    stream.avail_in = piece.size();
    stream.next_out = reinterpret_cast<decltype(stream.next_out)>(buffer_.data());
    stream.avail_out = buffer_.size();
    const Outcome outcome = encoder_.Step(last);
    if (outcome == Outcome::kFailed) {
      return absl::ResourceExhaustedError("there is not enough memory to compress");
    }
    input.remove_prefix(piece.size() - stream.avail_in);
    RETURN_IF_ERROR(out_.Write({buffer_.data(), buffer_.size() - stream.avail_out}));
    return outcome == Outcome::kEnded;
  }

  ByteSink& out_;
  Encoder encoder_;
  std::string buffer_ = std::string(kStepBytes, 0);
};

}  // namespace

std::unique_ptr<ByteSink> MakeCompressor(std::string_view file_name, ByteSink& out) {
  const std::string suffix =
      absl::AsciiStrToLower(std::filesystem::path(file_name).extension().native());
  if (suffix == ".gz" || suffix == ".gzip") return std::make_unique<Compressor<GzipEncoder>>(out);
  if (suffix == ".bz2" || suffix == ".bzip2")
    return std::make_unique<Compressor<Bzip2Encoder>>(out);
  if (suffix == ".xz") return std::make_unique<Compressor<XzEncoder>>(out);
  if (suffix == ".zst" || suffix == ".zstd") return std::make_unique<Compressor<ZstdEncoder>>(out);
  return nullptr;
}

}  // namespace atl
