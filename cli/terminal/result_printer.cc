#include "cli/terminal/result_printer.h"

#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "cli/terminal/table.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"

namespace atl::cli {
namespace {

// A query that is quicker than this gets its columns sized by a whole page of rows.
constexpr absl::Duration kPagePatience = absl::Milliseconds(500);

std::string ShortIri(std::string_view iri, const Prefixes& prefixes) {
  const Prefixes::value_type* best = nullptr;
  for (const Prefixes::value_type& prefix : prefixes) {
    if (!iri.starts_with(prefix.second)) continue;
    const std::string_view local = iri.substr(prefix.second.size());
    if (LocalNameLength(local) != local.size() || local.find('\\') != local.npos) continue;
    if (best == nullptr || prefix.second.size() > best->second.size()) best = &prefix;
  }
  if (best != nullptr) return Cat(best->first, ":", iri.substr(best->second.size()));
  return ToNTriples(TermView::Iri(iri));
}

bool StandsBare(const TermView& literal) {
  if (literal.datatype == xsd::kBoolean) return literal.value == "true" || literal.value == "false";
  const NumberToken number = ScanNumber(literal.value);
  return number.size > 0 && number.size == literal.value.size() &&
         number.datatype == literal.datatype;
}

class TableWriter final : public ResultSink {
 public:
  TableWriter(const Prefixes& prefixes, ByteSink& out) : prefixes_(prefixes), out_(out) {}

  absl::Status Begin(const ResultHeader& header) override {
    if (header.kind == ResultKind::kSolutions) table_.emplace(header.variables, out_);
    if (header.kind == ResultKind::kGraph) {
      table_.emplace(std::vector<std::string>{"subject", "predicate", "object"}, out_);
    }
    return absl::OkStatus();
  }

  absl::Status Rows(const ResultRows& rows) override {
    for (size_t row = 0; table_ && row < rows.size; ++row) {
      std::vector<std::string> cells;
      cells.reserve(rows.columns.size());
      for (const auto& column : rows.columns) cells.push_back(TermForTable(column[row], prefixes_));
      for (uint64_t left = rows.repeats.empty() ? 1 : rows.repeats[row]; left > 0; --left) {
        RETURN_IF_ERROR(table_->Add(cells));
      }
    }
    return absl::OkStatus();
  }

  absl::Status Boolean(bool value) override { return out_.Write(value ? "true\n" : "false\n"); }

  absl::Status Flush() override {
    if (!table_ || absl::Now() < page_due_) return absl::OkStatus();
    page_due_ = absl::Now() + kPagePatience;
    return table_->Flush();
  }

  absl::Status End() override { return table_ ? table_->Finish() : out_.WriteLast({}); }

 private:
  const Prefixes& prefixes_;
  ByteSink& out_;
  std::optional<Table> table_;
  absl::Time page_due_ = absl::Now() + kPagePatience;
};

OutputFormat DefaultFormat(ResultKind kind, bool to_terminal) {
  if (kind == ResultKind::kGraph) {
    return {.standard = to_terminal ? ResultFormat::kTurtle : ResultFormat::kNTriples};
  }
  return to_terminal ? OutputFormat{.table = true} : OutputFormat{.standard = ResultFormat::kTsv};
}

}  // namespace

absl::StatusOr<OutputFormat> ParseOutputFormat(std::string_view name) {
  const bool table =
      absl::EqualsIgnoreCase(ToAbsl(name), "table") || absl::EqualsIgnoreCase(ToAbsl(name), "text");
  const OutputFormat format{table, ParseResultFormat(name)};
  if (format.table || format.standard) return format;
  return absl::InvalidArgumentError(Cat("the format ", QuoteForMessage(name),
                                        " is unknown: use table, csv, tsv, json, xml, nt, ttl, "
                                        "rdfxml, nq or trig"));
}

std::string TermForTable(const TermView& term, const Prefixes& prefixes) {
  if (term.kind == TermKind::kIri) return ShortIri(term.value, prefixes);
  if (term.datatype.empty()) return ToNTriples(term);
  if (StandsBare(term)) return std::string(term.value);
  return Cat(ToNTriples(TermView::String(term.value)), "^^", ShortIri(term.datatype, prefixes));
}

ResultPrinter::ResultPrinter(OutputFormat format, Prefixes prefixes, bool to_terminal,
                             ByteSink& out)
    : format_(format), prefixes_(std::move(prefixes)), to_terminal_(to_terminal), out_(out) {
  prefixes_.emplace("xsd", xsd::kNamespace);
}

absl::Status ResultPrinter::Begin(const ResultHeader& header) {
  kind_ = header.kind;
  if (!format_.table && !format_.standard) format_ = DefaultFormat(kind_, to_terminal_);
  writer_ = format_.standard ? MakeResultWriter(*format_.standard, out_)
                             : std::make_unique<TableWriter>(prefixes_, out_);
  return writer_->Begin(header);
}

absl::Status ResultPrinter::Rows(const ResultRows& rows) {
  if (rows.repeats.empty()) rows_ += rows.size;
  for (const uint64_t repeats : rows.repeats) rows_ += repeats;
  return writer_->Rows(rows);
}

std::string ResultPrinter::Summary() const {
  if (kind_ == ResultKind::kBoolean) return "1 answer";
  return Plural(rows_, kind_ == ResultKind::kGraph ? "triple" : "row");
}

}  // namespace atl::cli
