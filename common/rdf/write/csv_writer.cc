// https://www.w3.org/TR/sparql11-results-csv-tsv/#csv

#include "common/rdf/write/syntax_writer.h"

namespace atl {
namespace {

ByteVector NeedsQuotes(ByteLanes bytes) {
  return (bytes == '"') | (bytes == ',') | (bytes == '\n') | (bytes == '\r');
}

ByteVector IsQuote(ByteLanes bytes) { return bytes == '"'; }

void AppendQuoted(std::string_view prefix, std::string_view text, TextBuffer& out) {
  out.Append('"');
  out.Append(prefix);
  while (true) {
    text.remove_prefix(out.AppendUntil<IsQuote>(text));
    if (text.empty()) break;
    out.Append("\"\"");
    text.remove_prefix(1);
  }
  out.Append('"');
}

// An empty string is quoted, so that a reader who cares can tell it from an unbound variable.
[[gnu::always_inline]] inline void AppendField(std::string_view prefix, std::string_view text,
                                               TextBuffer& out) {
  const size_t start = out.size();
  out.Append(prefix);
  if (out.AppendUntil<NeedsQuotes>(text) == text.size() && !text.empty()) [[likely]] {
    return;
  }
  out.Truncate(start);
  AppendQuoted(prefix, text, out);
}

struct CsvSyntax {
  static constexpr ResultFormat kFormat = ResultFormat::kCsv;

  static std::string_view Boolean(bool value) { return value ? "true\r\n" : "false\r\n"; }

  static absl::Status Begin(const ResultHeader& header, TextBuffer& out) {
    for (size_t column = 0; column < header.variables.size(); ++column) {
      if (column > 0) out.Append(',');
      AppendField("", header.variables[column], out);
    }
    out.Append("\r\n");
    return absl::OkStatus();
  }

  [[gnu::always_inline]] static absl::Status Row(const ResultRows& rows, size_t row,
                                                 TextBuffer& out) {
    bool first = true;
    for (const std::span<const TermView> column : rows.columns) {
      if (!first) out.Append(',');
      first = false;
      const TermView& term = column[row];
      if (term.kind == TermKind::kBlank) {
        AppendField("_:", term.value, out);
      } else if (term.bound()) {
        AppendField("", term.value, out);
      }
    }
    out.Append("\r\n");
    return absl::OkStatus();
  }

  static void End(TextBuffer& /*out*/) {}
};

}  // namespace

std::unique_ptr<ResultSink> MakeCsvWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<CsvSyntax>>(out);
}

}  // namespace atl
