#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "common/base/status.h"
#include "common/rdf/write/result_writer.h"
#include "common/rdf/write/text_buffer.h"

namespace atl {

// The buffering that all formats share. A Syntax spells the result:
//
//   static constexpr ResultFormat kFormat;
//   absl::Status Begin(const ResultHeader&, TextBuffer&);   // Not for a boolean.
//   absl::Status Row(const ResultRows&, size_t row, TextBuffer&);
//   void End(TextBuffer&);                                  // Not for a boolean.
//   static std::string_view Boolean(bool);                  // The whole document, if it has one.
//
// A row that follows its own twin must come out the same each time.
template <typename Syntax>
class SyntaxWriter final : public ResultSink {
 public:
  explicit SyntaxWriter(ByteSink& out) : out_(out) {}

  absl::Status Begin(const ResultHeader& header) override {
    RETURN_IF_ERROR(CheckCanCarry(Syntax::kFormat, header.kind));
    is_boolean_ = header.kind == ResultKind::kBoolean;
    return is_boolean_ ? absl::OkStatus() : syntax_.Begin(header, buffer_);
  }

  absl::Status Rows(const ResultRows& rows) override {
    for (size_t row = 0; row < rows.size; ++row) {
      if (!rows.repeats.empty() && rows.repeats[row] != 1) [[unlikely]] {
        RETURN_IF_ERROR(Repeat(rows, row));
        continue;
      }
      RETURN_IF_ERROR(syntax_.Row(rows, row, buffer_));
      if (Full()) RETURN_IF_ERROR(Drain());
    }
    has_rows_ |= rows.size > 0;
    return absl::OkStatus();
  }

  absl::Status Boolean(bool value) override {
    if constexpr (requires { Syntax::Boolean(value); }) buffer_.Append(Syntax::Boolean(value));
    return CheckCanCarry(Syntax::kFormat, ResultKind::kBoolean);
  }

  absl::Status Flush() override {
    return has_rows_ && buffer_.size() > 0 ? Drain() : absl::OkStatus();
  }

  absl::Status End() override {
    if (!is_boolean_) syntax_.End(buffer_);
    return out_.WriteLast(buffer_.text());
  }

 private:
  // The first occurrence may differ from the rest by a separator, so the second is the one to copy.
  absl::Status Repeat(const ResultRows& rows, size_t row) {
    const uint64_t count = rows.repeats[row];
    if (count == 0) return absl::OkStatus();
    RETURN_IF_ERROR(syntax_.Row(rows, row, buffer_));
    const size_t start = buffer_.size();
    RETURN_IF_ERROR(syntax_.Row(rows, row, buffer_));
    repeated_ = buffer_.text().substr(start);
    buffer_.Truncate(start);
    for (uint64_t written = 1; written < count; ++written) {
      buffer_.Append(repeated_);
      if (Full()) RETURN_IF_ERROR(Drain());
    }
    return absl::OkStatus();
  }

  bool Full() const { return buffer_.size() >= TextBuffer::kPieceBytes; }

  absl::Status Drain() {
    RETURN_IF_ERROR(out_.Write(buffer_.text()));
    buffer_.Truncate(0);
    return absl::OkStatus();
  }

  ByteSink& out_;
  Syntax syntax_;
  TextBuffer buffer_;
  std::string repeated_;
  bool is_boolean_ = false;
  bool has_rows_ = false;
};

std::unique_ptr<ResultSink> MakeJsonWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeXmlWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeCsvWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeTsvWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeNTriplesWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeTurtleWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeRdfXmlWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeNQuadsWriter(ByteSink& out);
std::unique_ptr<ResultSink> MakeTriGWriter(ByteSink& out);

}  // namespace atl
