// The formats that spell terms as Turtle does.

#include <string>

#include "common/rdf/vocabulary.h"
#include "common/rdf/write/syntax_writer.h"
#include "common/rdf/write/turtle_terms.h"

namespace atl {
namespace {

// https://www.w3.org/TR/sparql11-results-csv-tsv/#tsv
struct TsvSyntax {
  static constexpr ResultFormat kFormat = ResultFormat::kTsv;

  static std::string_view Boolean(bool value) { return value ? "true\n" : "false\n"; }

  static absl::Status Begin(const ResultHeader& header, TextBuffer& out) {
    for (size_t column = 0; column < header.variables.size(); ++column) {
      out.Append(column > 0 ? "\t?" : "?");
      out.Append(header.variables[column]);
    }
    out.Append('\n');
    return absl::OkStatus();
  }

  static absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    for (size_t column = 0; column < rows.columns.size(); ++column) {
      if (column > 0) out.Append('\t');
      RETURN_IF_ERROR(AppendShortTerm(rows.columns[column][row], out));
    }
    out.Append('\n');
    return absl::OkStatus();
  }

  static void End(TextBuffer& /*out*/) {}
};

// https://www.w3.org/TR/n-triples/
struct NTriplesSyntax {
  static constexpr ResultFormat kFormat = ResultFormat::kNTriples;

  static absl::Status Begin(const ResultHeader& /*header*/, TextBuffer& /*out*/) {
    return absl::OkStatus();
  }

  static absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    for (const std::span<const TermView> column : rows.columns) {
      RETURN_IF_ERROR(AppendFullTerm(column[row], out));
      out.Append(' ');
    }
    out.Append(".\n");
    return absl::OkStatus();
  }

  static void End(TextBuffer& /*out*/) {}
};

// https://www.w3.org/TR/turtle/. Neighbouring triples share their subject and predicate.
class TurtleSyntax {
 public:
  static constexpr ResultFormat kFormat = ResultFormat::kTurtle;

  static absl::Status Begin(const ResultHeader& /*header*/, TextBuffer& /*out*/) {
    return absl::OkStatus();
  }

  absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    const TermView& subject = rows.columns[0][row];
    const TermView& predicate = rows.columns[1][row];
    if (subject.kind != subject_kind_ || subject.value != subject_) {
      End(out);
      subject_kind_ = subject.kind;
      subject_ = subject.value;
      RETURN_IF_ERROR(AppendFullTerm(subject, out));
      out.Append(' ');
      RETURN_IF_ERROR(AppendPredicate(predicate, out));
    } else if (predicate.value != predicate_) {
      out.Append(" ;\n    ");
      RETURN_IF_ERROR(AppendPredicate(predicate, out));
    } else {
      out.Append(" ,\n       ");
    }
    out.Append(' ');
    return AppendShortTerm(rows.columns[2][row], out);
  }

  void End(TextBuffer& out) const {
    if (subject_kind_ != TermKind::kUnbound) out.Append(" .\n");
  }

 private:
  absl::Status AppendPredicate(const TermView& predicate, TextBuffer& out) {
    predicate_ = predicate.value;
    if (predicate.value != rdf::kType) return AppendFullTerm(predicate, out);
    out.Append('a');
    return absl::OkStatus();
  }

  TermKind subject_kind_ = TermKind::kUnbound;
  std::string subject_;
  std::string predicate_;
};

}  // namespace

std::unique_ptr<ResultSink> MakeTsvWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<TsvSyntax>>(out);
}

std::unique_ptr<ResultSink> MakeNTriplesWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<NTriplesSyntax>>(out);
}

std::unique_ptr<ResultSink> MakeTurtleWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<TurtleSyntax>>(out);
}

}  // namespace atl
