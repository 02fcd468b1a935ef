#include "common/rdf/read/input/text_input.h"

#include <algorithm>
#include <span>
#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/format.h"
#include "common/rdf/read/input/appearance.h"
#include "common/rdf/read/input/codecs.h"

namespace atl {
namespace {

constexpr size_t kPieceBytes = 64 << 10;

// A download of a .gz is sometimes compressed again on its way.
constexpr int kMostCompressionLayers = 3;

class DecompressedSource final : public ByteSource {
 public:
  DecompressedSource(ByteSource& source, const Compression& compression, std::string_view name)
      : source_(source), compression_(compression), name_(name) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    const std::span<char> whole(buffer, std::min(capacity, kLargestStep));
    std::span<char> output = whole;
    while (output.size() == whole.size()) {
      if (input_.empty()) {
        ASSIGN_OR_RETURN(const size_t size, source_.Read(piece_.get(), kPieceBytes));
        input_ = {piece_.get(), size};
      }
      const bool source_ended = input_.empty();
      if (codec_ == nullptr) {
        if (source_ended) return 0;
        StartMember();
        continue;
      }
      const absl::StatusOr<bool> complete = codec_->Step(input_, output);
      if (!complete.ok()) return Fail(Cat("is damaged (", complete.status().message(), ")"));
      if (*complete) {
        codec_.reset();
      } else if (source_ended && output.size() == whole.size()) {
        return Fail("is cut short: the file is incomplete");
      }
    }
    return whole.size() - output.size();
  }

 private:
  static constexpr size_t kLargestStep = 1 << 30;  // The libraries count in 32 bits.

  // Zeros may pad a member. Anything else after it must be another.
  void StartMember() {
    while (!input_.empty() && input_.front() == 0) input_ = input_.subspan(1);
    if (!input_.empty()) codec_ = compression_.new_codec();
  }

  absl::Status Fail(std::string_view problem) const {
    return absl::InvalidArgumentError(Cat(name_, ": the ", compression_.name, " data ", problem));
  }

  ByteSource& source_;
  const Compression& compression_;
  std::string_view name_;
  std::unique_ptr<Codec> codec_;  // Null between members.
  std::unique_ptr<char[]> piece_ = std::make_unique_for_overwrite<char[]>(kPieceBytes);
  std::span<char> input_;
};

class TranscodedSource final : public ByteSource {
 public:
  TranscodedSource(PeekableSource& source, Transcoder transcoder, std::string& fault)
      : source_(source), transcoder_(std::move(transcoder)), fault_(fault) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    while (consumed_ == text_.size() && !ended_) RETURN_IF_ERROR(ConvertPiece());
    const size_t size = text_.copy(buffer, capacity, consumed_);
    consumed_ += size;
    return size;
  }

 private:
  absl::Status ConvertPiece() {
    ASSIGN_OR_RETURN(const std::string_view piece, source_.Peek(kPieceBytes));
    const bool last = piece.size() < kPieceBytes;
    std::string_view rest = piece;
    text_.clear();
    consumed_ = 0;
    fault_ = ToStd(transcoder_.Convert(rest, last, text_).message());
    source_.Skip(piece.size() - rest.size());
    ended_ = last || !fault_.empty();
    return absl::OkStatus();
  }

  PeekableSource& source_;
  Transcoder transcoder_;
  std::string& fault_;
  std::string text_;
  size_t consumed_ = 0;
  bool ended_ = false;
};

}  // namespace

absl::Status TextInput::Open(const DocumentInfo& info, ByteSource& bytes) {
  top_ = std::make_unique<PeekableSource>(bytes);
  RETURN_IF_ERROR(Decompress(info.name));
  RETURN_IF_ERROR(Transcode(info));
  ASSIGN_OR_RETURN(const std::string_view mark, top_->Peek(kByteOrderMark.size()));
  if (mark == kByteOrderMark) top_->Skip(mark.size());
  ASSIGN_OR_RETURN(head_, top_->Peek(kHeadBytes));
  return absl::OkStatus();
}

void TextInput::Push(std::unique_ptr<ByteSource> layer) {
  layers_.push_back(std::exchange(top_, std::make_unique<PeekableSource>(*layer)));
  layers_.push_back(std::move(layer));
}

absl::Status TextInput::Decompress(std::string_view name) {
  for (int layer = 0;; ++layer) {
    ASSIGN_OR_RETURN(const std::string_view magic, top_->Peek(kCompressionMagicBytes));
    if (layer == 0 && magic.empty() && HasCompressionExtension(name)) {
      return absl::InvalidArgumentError(
          Cat(name, ": the compressed file is cut short: it is empty"));
    }
    const Compression* compression = FindCompression(magic);
    if (compression == nullptr) return absl::OkStatus();
    if (layer == kMostCompressionLayers) {
      return absl::InvalidArgumentError(Cat(name,
                                            ": compression is nested deeper than the limit of ",
                                            kMostCompressionLayers, " layers"));
    }
    Push(std::make_unique<DecompressedSource>(*top_, *compression, name));
  }
}

absl::Status TextInput::Transcode(const DocumentInfo& info) {
  ASSIGN_OR_RETURN(const std::string_view head, top_->Peek(kHeadBytes));
  if (!DescribeBinary(head).empty()) return absl::OkStatus();
  const std::string_view declared = info.encoding.empty() ? XmlEncoding(head) : info.encoding;
  const std::string encoding = ChooseEncoding(head, declared);
  if (encoding.empty()) return absl::OkStatus();
  absl::StatusOr<Transcoder> transcoder = Transcoder::From(encoding);
  RETURN_IF_ERROR(At(info.name, transcoder.status()));
  Push(std::make_unique<TranscodedSource>(*top_, *std::move(transcoder), encoding_fault_));
  return absl::OkStatus();
}

}  // namespace atl
