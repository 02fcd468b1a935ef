#include "common/rdf/backup/backup_writer.h"

#include <zstd.h>

#include <algorithm>
#include <string>

#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/rdf/backup/sections.h"

namespace atl {
namespace {

using backup::SectionKind;

// Takes the N-Quads.
class SectionWriter final : public ByteSink {
 public:
  explicit SectionWriter(ByteSink& out) : out_(out) {}

  absl::Status WriteHeader(std::string_view cover) {
    std::string header;
    PutVarint(backup::kVersion, header);
    PutSized(cover, header);
    return out_.Write(Cat(backup::kMagic, checksums_.Seal(SectionKind::kHeader, header)));
  }

  absl::Status Write(std::string_view bytes) override {
    while (!bytes.empty()) {
      const std::string_view piece = bytes.substr(0, backup::kMaxTextBytes - text_.size());
      text_.append(piece);
      bytes.remove_prefix(piece.size());
      if (text_.size() == backup::kMaxTextBytes) RETURN_IF_ERROR(WriteText());
    }
    return absl::OkStatus();
  }

  absl::Status WriteLast(std::string_view bytes) override {
    RETURN_IF_ERROR(Write(bytes));
    if (!text_.empty()) RETURN_IF_ERROR(WriteText());
    std::string trailer;
    PutVarint(statements_, trailer);
    return out_.WriteLast(checksums_.Seal(SectionKind::kTrailer, trailer));
  }

 private:
  absl::Status WriteText() {
    frame_.resize(ZSTD_compressBound(text_.size()));
    const size_t size = ZSTD_compress(frame_.data(), frame_.size(), text_.data(), text_.size(),
                                      ZSTD_CLEVEL_DEFAULT);
    if (ZSTD_isError(size) != 0) {
      return absl::ResourceExhaustedError(Cat("cannot compress: ", ZSTD_getErrorName(size)));
    }
    statements_ += std::ranges::count(text_, '\n');
    text_.clear();
    return out_.Write(checksums_.Seal(SectionKind::kStatements, {frame_.data(), size}));
  }

  ByteSink& out_;
  backup::ChecksumChain checksums_;
  std::string text_;
  std::string frame_;
  uint64_t statements_ = 0;
};

class BackupWriter final : public ResultSink {
 public:
  BackupWriter(std::string_view cover, ByteSink& out) : cover_(cover), sections_(out) {}

  absl::Status Begin(const ResultHeader& header) override {
    RETURN_IF_ERROR(lines_->Begin(header));
    return sections_.WriteHeader(cover_);
  }
  absl::Status Rows(const ResultRows& rows) override { return lines_->Rows(rows); }
  absl::Status Boolean(bool value) override { return lines_->Boolean(value); }
  absl::Status End() override { return lines_->End(); }

 private:
  std::string cover_;
  SectionWriter sections_;
  std::unique_ptr<ResultSink> lines_ = MakeResultWriter(ResultFormat::kNQuads, sections_);
};

}  // namespace

std::unique_ptr<ResultSink> MakeBackupWriter(std::string_view cover, ByteSink& out) {
  return std::make_unique<BackupWriter>(cover, out);
}

}  // namespace atl
