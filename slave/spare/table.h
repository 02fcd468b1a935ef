#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/exec/run/sink.h"
#include "common/spare/spare_file.h"

namespace atl {

// Rows of IDs in a spare file, to be looked up by their leading columns. They are in sorted runs,
// each of which is cut into pages. A page is a batch as in common/exec/batch_codec.h. Once it is
// written, any number of threads may read it.
class SpareTable {
 public:
  // `key_width` is the number of leading columns by which lookups are expected.
  SpareTable(std::unique_ptr<SpareFile> file, size_t key_width, size_t page_rows)
      : file_(std::move(file)), key_width_(key_width), page_rows_(page_rows) {}

  absl::Status AddRun(const Batch& rows);

  // Pushes the rows that have `constants`, of which there is one for each column: unbound for any.
  // It calls `checkpoint` for each page.
  absl::Status Read(std::span<const TermId> constants, size_t batch_rows, Sink sink,
                    absl::FunctionRef<absl::Status()> checkpoint) const;

  // At least so many rows have the leading ones of the constants.
  uint64_t CountAtLeast(std::span<const TermId> constants) const;

  uint64_t bytes() const { return file_->size(); }
  uint64_t rows() const { return rows_; }

  // A key counts once for each run that has it.
  uint64_t keys() const { return keys_; }

 private:
  using Prefix = std::array<TermId, 3>;

  struct PageRecord {
    Prefix first;
    Prefix last;
    ScratchFile::Extent extent;
  };

  static Prefix PrefixOf(const Batch& rows, size_t row);
  static std::span<const PageRecord> PagesWith(std::span<const TermId> constants,
                                               std::span<const PageRecord> run);
  absl::Status ReadPage(const PageRecord& page, std::span<const TermId> constants,
                        size_t batch_rows, Sink sink) const;

  std::unique_ptr<SpareFile> file_;
  size_t key_width_;
  size_t page_rows_;
  std::vector<std::vector<PageRecord>> runs_;
  uint64_t rows_ = 0;
  uint64_t keys_ = 0;
};

}  // namespace atl
