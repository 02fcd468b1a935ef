// https://www.w3.org/TR/sparql11-results-json/

#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "common/rdf/write/syntax_writer.h"

namespace atl {
namespace {

ByteVector NeedsEscape(ByteLanes bytes) {
  return (bytes < ' ') | (bytes == '"') | (bytes == '\\') | (bytes == 0x7f);
}

void AppendEscape(char byte, TextBuffer& out) {
  constexpr std::string_view kShortEscaped = "\"\\\n\r\t";
  constexpr std::string_view kShortEscapes = "\"\\nrt";
  out.Append('\\');
  if (const size_t found = kShortEscaped.find(byte); found != std::string_view::npos) {
    out.Append(kShortEscapes[found]);
  } else {
    out.Append(absl::StrFormat("u%04x", byte));
  }
}

// The inside of a string, without its quotes.
void AppendEscaped(std::string_view text, TextBuffer& out) {
  while (true) {
    text.remove_prefix(out.AppendUntil<NeedsEscape>(text));
    if (text.empty()) return;
    AppendEscape(text.front(), out);
    text.remove_prefix(1);
  }
}

void AppendTerm(const TermView& term, TextBuffer& out) {
  if (term.kind == TermKind::kIri) {
    out.Append(R"({"type":"uri","value":")");
  } else if (term.kind == TermKind::kBlank) {
    out.Append(R"({"type":"bnode","value":")");
  } else {
    out.Append(R"({"type":"literal","value":")");
  }
  AppendEscaped(term.value, out);
  if (!term.language.empty()) {
    out.Append(R"(","xml:lang":")");
    AppendEscaped(term.language, out);
  } else if (!term.datatype.empty()) {
    out.Append(R"(","datatype":")");
    AppendEscaped(term.datatype, out);
  }
  out.Append(R"("})");
}

class JsonSyntax {
 public:
  static constexpr ResultFormat kFormat = ResultFormat::kJson;

  static std::string_view Boolean(bool value) {
    return value ? "{\"head\":{},\"boolean\":true}\n" : "{\"head\":{},\"boolean\":false}\n";
  }

  absl::Status Begin(const ResultHeader& header, TextBuffer& out) {
    out.Append(R"({"head":{"vars":[)");
    keys_.reserve(header.variables.size());
    for (const std::string& variable : header.variables) {
      if (!keys_.empty()) out.Append(',');
      const size_t start = out.size();
      out.Append('"');
      AppendEscaped(variable, out);
      out.Append('"');
      keys_.emplace_back(out.text().substr(start)).push_back(':');
    }
    out.Append(R"(]},"results":{"bindings":[)");
    return absl::OkStatus();
  }

  absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    if (has_rows_) out.Append(',');
    has_rows_ = true;
    out.Append("\n{");
    bool first = true;
    for (size_t column = 0; column < keys_.size(); ++column) {
      const TermView& term = rows.columns[column][row];
      if (!term.bound()) continue;
      if (!first) out.Append(',');
      first = false;
      out.Append(keys_[column]);
      AppendTerm(term, out);
    }
    out.Append('}');
    return absl::OkStatus();
  }

  static void End(TextBuffer& out) { out.Append("\n]}}\n"); }

 private:
  std::vector<std::string> keys_;
  bool has_rows_ = false;
};

}  // namespace

std::unique_ptr<ResultSink> MakeJsonWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<JsonSyntax>>(out);
}

}  // namespace atl
