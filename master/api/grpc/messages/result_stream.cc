#include "master/api/grpc/messages/result_stream.h"

#include <string>
#include <utility>

#include "common/base/status.h"
#include "master/api/grpc/messages/fields.h"
#include "master/api/grpc/messages/messages.h"

namespace atl::api {
namespace {

constexpr size_t kMessageBytes = 256 << 10;

v1::Term::Kind ToMessage(TermKind kind) {
  if (kind == TermKind::kIri) return v1::Term::IRI;
  if (kind == TermKind::kLiteral) return v1::Term::LITERAL;
  return kind == TermKind::kBlank ? v1::Term::BLANK_NODE : v1::Term::UNBOUND;
}

std::optional<TermKind> KindFromNumber(uint64_t number) {
  for (const TermKind kind :
       {TermKind::kIri, TermKind::kLiteral, TermKind::kBlank, TermKind::kUnbound}) {
    if (number == static_cast<uint64_t>(ToMessage(kind))) return kind;
  }
  return std::nullopt;
}

size_t TextBytes(std::string_view text) { return text.empty() ? 0 : FieldBytes(text.size()); }

void PutText(int number, std::string_view text, std::string& out) {
  if (text.empty()) return;
  PutFieldHead(number, text.size(), out);
  out.append(text);
}

size_t TermBytes(const TermView& term) {
  constexpr size_t kKindBytes = 2;
  return kKindBytes + TextBytes(term.value) + TextBytes(term.datatype) + TextBytes(term.language);
}

void PutTerm(const TermView& term, std::string& out) {
  PutFieldHead(v1::Row::kTermsFieldNumber, TermBytes(term), out);
  PutVarint(VarintTag(v1::Term::kKindFieldNumber), out);
  PutVarint(ToMessage(term.kind), out);
  PutText(v1::Term::kValueFieldNumber, term.value, out);
  PutText(v1::Term::kDatatypeFieldNumber, term.datatype, out);
  PutText(v1::Term::kLanguageFieldNumber, term.language, out);
}

bool ReadTerm(std::string_view bytes, TermView& term) {
  ByteReader reader(bytes);
  for (Field field; ReadField(reader, field);) {
    if (field.tag == SizedTag(v1::Term::kValueFieldNumber)) {
      term.value = field.bytes;
    } else if (field.tag == SizedTag(v1::Term::kDatatypeFieldNumber)) {
      term.datatype = field.bytes;
    } else if (field.tag == SizedTag(v1::Term::kLanguageFieldNumber)) {
      term.language = field.bytes;
    } else if (field.tag == VarintTag(v1::Term::kKindFieldNumber)) {
      const std::optional<TermKind> kind = KindFromNumber(field.value);
      if (!kind) return false;
      term.kind = *kind;
    }
  }
  return reader.ok();
}

absl::Status SendField(const SendMessage& send, int number, std::string_view bytes) {
  return send(FieldHead(number, bytes.size()), bytes);
}

absl::Status SendHeader(const SendMessage& send, const ResultHeader& header) {
  return SendField(send, v1::QueryResponse::kHeaderFieldNumber,
                   api::ToMessage(header).SerializeAsString());
}

class TermEncoder final : public ResultSink {
 public:
  explicit TermEncoder(SendMessage send) : send_(std::move(send)) {}

  absl::Status Begin(const ResultHeader& header) override { return SendHeader(send_, header); }

  absl::Status Rows(const ResultRows& rows) override {
    for (size_t row = 0; row < rows.size; ++row) {
      size_t row_bytes = 0;
      for (const auto& column : rows.columns) row_bytes += FieldBytes(TermBytes(column[row]));
      for (uint64_t left = rows.repeats.empty() ? 1 : rows.repeats[row]; left > 0; --left) {
        if (rows_.size() + row_bytes > kMessageBytes) RETURN_IF_ERROR(Flush());
        PutFieldHead(v1::Rows::kRowsFieldNumber, row_bytes, rows_);
        for (const auto& column : rows.columns) PutTerm(column[row], rows_);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Boolean(bool value) override {
    v1::QueryResponse message;
    message.set_boolean(value);
    return send_({}, message.SerializeAsString());
  }

  absl::Status Flush() override {
    if (rows_.empty()) return absl::OkStatus();
    RETURN_IF_ERROR(SendField(send_, v1::QueryResponse::kRowsFieldNumber, rows_));
    rows_.clear();
    return absl::OkStatus();
  }

  absl::Status End() override { return Flush(); }

 private:
  SendMessage send_;
  std::string rows_;
};

class ChunkEncoder final : public ResultSink, private ByteSink {
 public:
  ChunkEncoder(ResultFormat format, SendMessage send)
      : send_(std::move(send)), writer_(MakeResultWriter(format, *this)) {}

  absl::Status Begin(const ResultHeader& header) override {
    RETURN_IF_ERROR(writer_->Begin(header));
    return SendHeader(send_, header);
  }
  absl::Status Rows(const ResultRows& rows) override { return writer_->Rows(rows); }
  absl::Status Boolean(bool value) override { return writer_->Boolean(value); }
  absl::Status Flush() override { return writer_->Flush(); }
  absl::Status End() override { return writer_->End(); }

 private:
  absl::Status Write(std::string_view bytes) override {
    for (size_t sent = 0; sent < bytes.size(); sent += kMessageBytes) {
      RETURN_IF_ERROR(SendField(send_, v1::QueryResponse::kChunkFieldNumber,
                                bytes.substr(sent, kMessageBytes)));
    }
    return absl::OkStatus();
  }

  SendMessage send_;
  std::unique_ptr<ResultSink> writer_;
};

}  // namespace

absl::Status MalformedResponse() {
  return absl::DataLossError("the server sent a malformed response");
}

std::unique_ptr<ResultSink> MakeResultEncoder(std::optional<ResultFormat> format,
                                              SendMessage send) {
  if (format) return std::make_unique<ChunkEncoder>(*format, std::move(send));
  return std::make_unique<TermEncoder>(std::move(send));
}

absl::Status ResultDecoder::Add(std::string_view message) {
  ByteReader reader(message);
  for (Field field; ReadField(reader, field);) {
    if (field.tag == SizedTag(v1::QueryResponse::kHeaderFieldNumber)) {
      RETURN_IF_ERROR(AddHeader(field.bytes));
    } else if (field.tag == SizedTag(v1::QueryResponse::kRowsFieldNumber)) {
      RETURN_IF_ERROR(AddRows(field.bytes));
    } else if (field.tag == VarintTag(v1::QueryResponse::kBooleanFieldNumber)) {
      if (kind_ != ResultKind::kBoolean) return MalformedResponse();
      RETURN_IF_ERROR(sink_.Boolean(field.value != 0));
    }
  }
  return reader.ok() ? absl::OkStatus() : MalformedResponse();
}

absl::Status ResultDecoder::Finish() { return kind_ ? sink_.End() : MalformedResponse(); }

absl::Status ResultDecoder::AddHeader(std::string_view bytes) {
  v1::ResultHeader message;
  if (kind_ || !message.ParseFromString(std::string(bytes))) return MalformedResponse();
  const ResultHeader header = FromMessage(message);
  kind_ = header.kind;
  columns_.resize(header.variables.size());
  if (header.kind == ResultKind::kGraph) columns_.resize(3);
  if (header.kind == ResultKind::kDataset) columns_.resize(4);
  return sink_.Begin(header);
}

absl::Status ResultDecoder::AddRows(std::string_view bytes) {
  if (!kind_ || kind_ == ResultKind::kBoolean) return MalformedResponse();
  for (std::vector<TermView>& column : columns_) column.clear();
  ResultRows rows;
  ByteReader reader(bytes);
  for (Field field; ReadField(reader, field);) {
    if (field.tag != SizedTag(v1::Rows::kRowsFieldNumber)) continue;
    if (!ReadRow(field.bytes)) return MalformedResponse();
    ++rows.size;
  }
  if (!reader.ok()) return MalformedResponse();
  rows.columns.assign(columns_.begin(), columns_.end());
  RETURN_IF_ERROR(sink_.Rows(rows));
  return sink_.Flush();
}

bool ResultDecoder::ReadRow(std::string_view bytes) {
  size_t column = 0;
  ByteReader reader(bytes);
  for (Field field; ReadField(reader, field);) {
    if (field.tag != SizedTag(v1::Row::kTermsFieldNumber)) continue;
    if (column == columns_.size()) return false;
    if (!ReadTerm(field.bytes, columns_[column++].emplace_back())) return false;
  }
  return reader.ok() && column == columns_.size();
}

}  // namespace atl::api
