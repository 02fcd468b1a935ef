// A backup is a store's statements as text, so it says nothing of slaves, IDs or pages:
//
//   "\x89Atoll backup\r\n\x1a" | header | statements ... | trailer
//
// Each of those parts is a section, with big-endian numbers:
//
//   kind (1 byte) | size (8 bytes) | payload of that size | checksum (8 bytes)
//
//   kind   payload
//   H      the format's version (varint), then the cover's name (varint length, bytes)
//   S      one zstd frame, with the next 4 MiB or less of one N-Quads document. That has a
//          statement on each line and nothing else, and a line may run on into the next section.
//   E      the number of statements (varint)
//
// A checksum is the XXH3-64 of kind, size and payload, seeded with the checksum before it, or with
// 0. So the trailer's covers everything, and a reader trusts no byte that it has not checked.
//
// Every version starts with this magic and a header section that opens with the version's number.
// The kinds L and T are reserved for visibility labels and insertion times: such a section would
// come before an S section, with a value for each statement that ends there.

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
