#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "common/rdf/write/result_writer.h"

namespace atl::cli {

// Aligns cells by their display width:
//
//   name   | area
//   -------+-----
//   Bikini | 6
//
// Rows go out a page at a time. Columns only grow, and the heading is repeated when they do. No
// cell is ever cut: one that is too long for any terminal pushes the rest of its row along.
class Table {
 public:
  static constexpr size_t kPageRows = 1000;
  static constexpr size_t kMaxColumnWidth = 120;

  Table(std::vector<std::string> heading, ByteSink& out);

  // Takes a cell for each column, and escapes its control characters.
  absl::Status Add(std::vector<std::string> cells);

  // Ends the page, if it has a row.
  absl::Status Flush();
  absl::Status Finish();

 private:
  void Measure(std::vector<std::string>& cells);
  void AppendRow(const std::vector<std::string>& cells, std::string& text) const;
  std::string TakePage();

  ByteSink& out_;
  std::vector<std::string> heading_;
  std::vector<size_t> widths_;
  bool heading_due_ = true;
  std::vector<std::vector<std::string>> page_;
  size_t page_bytes_ = 0;
};

}  // namespace atl::cli
