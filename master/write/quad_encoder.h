#pragma once

#include <functional>
#include <vector>

#include "common/exec/batch.h"
#include "common/rdf/read/reader.h"
#include "master/dictionary/dictionary_writer.h"

namespace atl {

// Turns one thread's statements into IDs. It remembers the terms that it met last, and asks the
// dictionary for the rest a span at a time.
class QuadEncoder final : public QuadSink {
 public:
  // Takes a batch with subject, predicate, object and graph.
  using Consumer = std::function<absl::Status(const Batch&)>;

  // `graph` takes the statements that name none.
  QuadEncoder(DictionaryWriter& dictionary, const TermView& graph, Consumer consumer);

  // Blank nodes are the same only if their labels and their seeds are.
  void StartDocument(uint64_t blank_seed) { blank_seed_ = blank_seed; }

  absl::Status Add(std::span<const QuadView> quads) override;

 private:
  static constexpr size_t kRememberedTerms = size_t{1} << 14;

  void Encode(const TermView& term, TermId& cell);

  DictionaryWriter& dictionary_;
  TermView graph_;
  Consumer consumer_;
  uint64_t seed_;
  uint64_t blank_seed_ = 0;
  std::vector<FingerprintEntry> remembered_;
  std::vector<TermLookup> lookups_;
  std::vector<TermId*> waiting_;  // The cell for each lookup.
  std::vector<TermId*> repeats_;  // Cells that equal the one above them.
  Batch batch_{4};
};

}  // namespace atl
