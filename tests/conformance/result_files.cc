#include "tests/conformance/result_files.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/rdf/read/sources.h"
#include "common/rdf/write/result_writer.h"
#include "master/federation/result_readers.h"
#include "tests/answers/expectation.h"
#include "tests/w3c/manifest.h"

namespace atl::test {
namespace {

using Record = std::vector<std::string>;

std::optional<ResultFormat> FormatOf(const std::filesystem::path& path) {
  if (path.extension() == ".srx") return ResultFormat::kXml;
  if (path.extension() == ".srj") return ResultFormat::kJson;
  if (path.extension() == ".csv") return ResultFormat::kCsv;
  if (path.extension() == ".tsv") return ResultFormat::kTsv;
  return std::nullopt;
}

// Only CSV has quoting. Every record must end with a line break.
std::vector<Record> SplitRecords(std::string_view text, bool csv) {
  std::vector<Record> records;
  Record record(1);
  bool quoted = false;
  for (size_t i = 0; i < text.size(); ++i) {
    if (csv && text[i] == '"') {
      if (!quoted && i > 0 && text[i - 1] == '"') record.back() += '"';
      quoted = !quoted;
    } else if (!quoted && text[i] == (csv ? ',' : '\t')) {
      record.emplace_back();
    } else if (!quoted && text[i] == '\n') {
      records.push_back(std::exchange(record, Record(1)));
    } else if (quoted || text[i] != '\r') {
      record.back() += text[i];
    }
  }
  return records;
}

absl::StatusOr<Term> ParseField(const std::string& field, bool csv) {
  if (field.empty()) return Term();
  if (field.starts_with("_:")) return Term(TermView::Blank(field.substr(2)));
  if (csv) return Term(TermView::String(field));
  ASSIGN_OR_RETURN(const auto statements, ParseStatements(TriG(Cat(":s :p ", field, " ."))));
  return statements.front()[2];
}

absl::StatusOr<Answer> ParseSeparated(std::string_view text, bool csv) {
  const std::vector<Record> records = SplitRecords(text, csv);
  if (records.empty()) return absl::InvalidArgumentError("the result has no header");
  Answer answer;
  for (const std::string& name : records[0]) {
    if (name.starts_with("?") == csv) return absl::InvalidArgumentError("a bad heading: " + name);
    answer.variables.push_back(name.substr(csv ? 0 : 1));
  }
  for (size_t i = 1; i < records.size(); ++i) {
    if (records[i].size() != records[0].size()) {
      return absl::InvalidArgumentError(Cat("record ", i, " is not as wide as the header"));
    }
    Row& row = answer.rows.emplace_back();
    for (const std::string& field : records[i]) {
      ASSIGN_OR_RETURN(row.emplace_back(), ParseField(field, csv));
    }
  }
  return answer;
}

absl::StatusOr<Answer> Parse(ResultFormat format, std::string_view text) {
  if (format == ResultFormat::kCsv || format == ResultFormat::kTsv) {
    return ParseSeparated(text, format == ResultFormat::kCsv);
  }
  StringSource bytes(text);
  AnswerCollector collector;
  RETURN_IF_ERROR(format == ResultFormat::kXml ? ReadXmlResults(bytes, collector)
                                               : ReadJsonResults(bytes, collector));
  return collector.Take();
}

// The vocabulary is http://www.w3.org/2001/sw/DataAccess/tests/result-set#
Answer FromResultSet(const GraphNode& set) {
  if (set.Get("boolean").exists()) {
    return {.kind = ResultKind::kBoolean, .boolean = set.Get("boolean").value() == "true"};
  }
  Answer answer;
  for (const GraphNode& name : set.All("resultVariable")) answer.variables.push_back(name.value());
  std::vector<GraphNode> solutions = set.All("solution");
  std::ranges::stable_sort(solutions, {}, [](const GraphNode& solution) {
    return std::stoi("0" + solution.Get("index").value());
  });
  for (const GraphNode& solution : solutions) {
    Row& row = answer.rows.emplace_back(answer.variables.size());
    for (const GraphNode& binding : solution.All("binding")) {
      const auto column = std::ranges::find(answer.variables, binding.Get("variable").value());
      row.at(column - answer.variables.begin()) = binding.Get("value").term();
    }
  }
  return answer;
}

absl::Status Replay(const Answer& answer, ResultSink& sink) {
  RETURN_IF_ERROR(sink.Begin({answer.kind, answer.variables}));
  if (answer.kind == ResultKind::kBoolean) RETURN_IF_ERROR(sink.Boolean(answer.boolean));
  for (const Row& row : answer.rows) {
    std::vector<TermView> terms;
    for (const Term& term : row) terms.push_back(term.view());
    ResultRows one_row{.size = 1};
    for (const TermView& term : terms) one_row.columns.emplace_back(&term, 1);
    RETURN_IF_ERROR(sink.Rows(one_row));
  }
  return sink.End();
}

class TextSink : public ByteSink {
 public:
  absl::Status Write(std::string_view bytes) override {
    text_ += bytes;
    return absl::OkStatus();
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

}  // namespace

absl::StatusOr<Answer> ReadResultFile(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(const TextDocument document, ReadTextDocument(path));
  if (const auto format = FormatOf(path)) return Parse(*format, document.text);
  const absl::StatusOr<GraphNode> set = GraphNode::Find(path, "ResultSet");
  if (set.ok() && set->exists()) return FromResultSet(*set);
  return ReadGraph(document);
}

absl::StatusOr<Answer> ThroughFormatOf(const std::filesystem::path& path, Answer answer) {
  const std::optional<ResultFormat> format = FormatOf(path);
  if (!format.has_value() || format == ResultFormat::kXml) return answer;
  TextSink written;
  RETURN_IF_ERROR(Replay(answer, *MakeResultWriter(*format, written)));
  return Parse(*format, written.text());
}

absl::StatusOr<Answer> ReadGraph(const TextDocument& document) {
  Expectation graph{.answer = {.kind = ResultKind::kGraph}};
  ASSIGN_OR_RETURN(graph.answer.rows, ParseStatements(document));
  for (Row& statement : graph.answer.rows) statement.pop_back();
  graph.RemoveDuplicates();
  return graph.answer;
}

}  // namespace atl::test
