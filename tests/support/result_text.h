#pragma once

// Results as text, for the tests of what writes, reads and carries them.

#include <array>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/rdf/write/result_writer.h"

namespace atl {

// Gives `sink` a whole result of solutions or triples.
inline absl::Status Feed(const ResultHeader& header, const std::vector<std::vector<Term>>& table,
                         ResultSink& sink, const std::vector<uint64_t>& repeats = {}) {
  std::vector<std::vector<TermView>> columns(table.empty() ? 0 : table.front().size());
  for (const std::vector<Term>& row : table) {
    for (size_t i = 0; i < row.size(); ++i) columns[i].push_back(row[i].view());
  }
  RETURN_IF_ERROR(sink.Begin(header));
  RETURN_IF_ERROR(sink.Rows({table.size(), {columns.begin(), columns.end()}, repeats}));
  return sink.End();
}

// Spells a result on one line, as in `?a ?b | <x> - | "1" _:b .` or `true .`. The dot is End.
struct ResultSpeller final : ResultSink {
  absl::Status Begin(const ResultHeader& header) override {
    for (const std::string& variable : header.variables) text += Cat("?", variable, " ");
    return absl::OkStatus();
  }

  absl::Status Rows(const ResultRows& rows) override {
    for (size_t row = 0; row < rows.size; ++row) {
      for (uint64_t left = rows.repeats.empty() ? 1 : rows.repeats[row]; left > 0; --left) {
        text += "| ";
        for (const std::span<const TermView> column : rows.columns) {
          text += column[row].bound() ? ToNTriples(column[row]) + " " : "- ";
        }
      }
    }
    return rows_status;
  }

  absl::Status Boolean(bool value) override {
    text += value ? "true " : "false ";
    return absl::OkStatus();
  }

  absl::Status End() override {
    text += ".";
    return absl::OkStatus();
  }

  std::string text;
  absl::Status rows_status;  // What Rows returns.
};

struct StringByteSink final : ByteSink {
  absl::Status Write(std::string_view bytes) override {
    text += bytes;
    return absl::OkStatus();
  }

  std::string text;
};

// Up to 50 characters: mostly letters, so that those that formats escape fall at every offset.
inline std::string AwkwardText(std::mt19937& random) {
  constexpr auto kAwkward = std::to_array<std::string_view>(
      {"\"", "\\", "\n", "\r", "\t", ",", "<", "]]>", "&", "'", " ", "\x7f", "é", "\uFFFD", "😀"});
  std::string text;
  for (size_t left = random() % 50; left > 0; --left) {
    text += random() % 12 == 0 ? kAwkward[random() % kAwkward.size()] : "a";
  }
  return text;
}

}  // namespace atl
