#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "master/dictionary/dictionary.h"

namespace atl {

// Appends one sequence's text. Not thread-safe.
//
// Blocks past the committed terms are written as they fill, since nothing reads them. The block
// that committed terms share with new ones is replaced only by the commit itself: a reader must
// never cache text that an abandoned write would leave to mean something else.
class TextWriter {
 public:
  using FullBlocks = std::vector<std::pair<uint64_t, TermBlock>>;

  static absl::StatusOr<TextWriter> Open(const Dictionary& dictionary, Sequence sequence,
                                         uint64_t count);

  // Gives the text's index. A block that fills goes to `full`, for the caller to Store.
  uint64_t Append(std::string_view text, FullBlocks& full);
  static absl::Status Store(kv::Database& database, const FullBlocks& full);

  // Visits the texts from `first` on. Indexes that a block left unused have none.
  absl::Status Scan(const Dictionary& dictionary, uint64_t first,
                    absl::FunctionRef<void(uint64_t, std::string_view)> visit) const;

  void AddToCommit(kv::Changes& changes) const;

  uint64_t count() const { return count_; }

 private:
  TextWriter(Sequence sequence, uint64_t count)
      : sequence_(sequence), committed_(count), count_(count) {}

  Sequence sequence_;
  uint64_t committed_;
  uint64_t count_;
  TermBlock open_;
  std::optional<TermBlock> shared_;  // Once it has filled.
};

}  // namespace atl
