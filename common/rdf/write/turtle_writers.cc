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

// https://www.w3.org/TR/n-quads/, which without graph names is https://www.w3.org/TR/n-triples/.
template <ResultFormat kNamed>
struct LineSyntax {
  static constexpr ResultFormat kFormat = kNamed;

  static absl::Status Begin(const ResultHeader& /*header*/, TextBuffer& /*out*/) {
    return absl::OkStatus();
  }

  static absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    for (const std::span<const TermView> column : rows.columns) {
      if (!column[row].bound()) continue;
      RETURN_IF_ERROR(AppendFullTerm(column[row], out));
      out.Append(' ');
    }
    out.Append(".\n");
    return absl::OkStatus();
  }

  static void End(TextBuffer& /*out*/) {}
};

// A subject, a predicate or a graph name that later rows may share.
struct OpenResource {
  bool Is(const TermView& term) const { return term.kind == kind && term.value == value; }
  bool bound() const { return kind != TermKind::kUnbound; }

  void Set(const TermView& term) {
    kind = term.kind;
    value = term.value;
  }

  TermKind kind = TermKind::kUnbound;
  std::string value;
};

// https://www.w3.org/TR/trig/, which without graph names is https://www.w3.org/TR/turtle/.
// Neighbouring rows share their graph, subject and predicate. A graph may have many blocks.
template <ResultFormat kNamed>
class NestedSyntax {
 public:
  static constexpr ResultFormat kFormat = kNamed;

  static absl::Status Begin(const ResultHeader& /*header*/, TextBuffer& /*out*/) {
    return absl::OkStatus();
  }

  absl::Status Row(const ResultRows& rows, size_t row, TextBuffer& out) {
    if (rows.columns.size() > kGraphColumn && !graph_.Is(rows.columns[kGraphColumn][row])) {
      RETURN_IF_ERROR(StartGraph(rows.columns[kGraphColumn][row], out));
    }
    const TermView& subject = rows.columns[0][row];
    const TermView& predicate = rows.columns[1][row];
    if (!subject_.Is(subject)) {
      RETURN_IF_ERROR(StartSubject(subject, out));
      RETURN_IF_ERROR(StartPredicate(predicate, out));
    } else if (!predicate_.Is(predicate)) {
      out.Append(" ;\n    ");
      Indent(out);
      RETURN_IF_ERROR(StartPredicate(predicate, out));
    } else {
      out.Append(" ,\n       ");
      Indent(out);
    }
    out.Append(' ');
    return AppendShortTerm(rows.columns[2][row], out);
  }

  void End(TextBuffer& out) const {
    if (subject_.bound()) out.Append(" .\n");
    if (graph_.bound()) out.Append("}\n");
  }

 private:
  static constexpr size_t kGraphColumn = 3;

  void Indent(TextBuffer& out) const {
    if (graph_.bound()) out.Append("  ");
  }

  absl::Status StartGraph(const TermView& graph, TextBuffer& out) {
    End(out);
    subject_.Set({});
    graph_.Set(graph);
    RETURN_IF_ERROR(AppendFullTerm(graph, out));
    if (graph.bound()) out.Append(" {\n");
    return absl::OkStatus();
  }

  absl::Status StartSubject(const TermView& subject, TextBuffer& out) {
    if (subject_.bound()) out.Append(" .\n");
    subject_.Set(subject);
    Indent(out);
    RETURN_IF_ERROR(AppendFullTerm(subject, out));
    out.Append(' ');
    return absl::OkStatus();
  }

  absl::Status StartPredicate(const TermView& predicate, TextBuffer& out) {
    predicate_.Set(predicate);
    if (predicate.value != rdf::kType) return AppendFullTerm(predicate, out);
    out.Append('a');
    return absl::OkStatus();
  }

  OpenResource graph_;
  OpenResource subject_;
  OpenResource predicate_;
};

}  // namespace

std::unique_ptr<ResultSink> MakeTsvWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<TsvSyntax>>(out);
}

std::unique_ptr<ResultSink> MakeNTriplesWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<LineSyntax<ResultFormat::kNTriples>>>(out);
}

std::unique_ptr<ResultSink> MakeTurtleWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<NestedSyntax<ResultFormat::kTurtle>>>(out);
}

std::unique_ptr<ResultSink> MakeNQuadsWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<LineSyntax<ResultFormat::kNQuads>>>(out);
}

std::unique_ptr<ResultSink> MakeTriGWriter(ByteSink& out) {
  return std::make_unique<SyntaxWriter<NestedSyntax<ResultFormat::kTriG>>>(out);
}

}  // namespace atl
