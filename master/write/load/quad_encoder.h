#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/base/bytes.h"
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

  // Blank nodes are the same only if their labels, their seeds and their members are.
  void StartDocument(uint64_t blank_seed) { document_seed_ = blank_seed_ = blank_seed; }
  void StartMember(uint64_t number) override { blank_seed_ = Mix(document_seed_ + Mix(number)); }

  // From now on, refuses a statement that names another graph. `source` is for the message.
  void ConfineToGraph(std::string source) { confined_source_ = std::move(source); }

  absl::Status Add(std::span<const QuadView> quads) override;

 private:
  static constexpr size_t kMostRemembered = size_t{1} << 14;

  absl::Status CheckGraphs(std::span<const QuadView> quads) const;
  FingerprintEntry& Remembered(const Fingerprint& fingerprint) {
    return remembered_[fingerprint.low & (remembered_.size() - 1)];
  }
  void Encode(const TermView& term, TermId& cell);

  DictionaryWriter& dictionary_;
  TermView graph_;
  Consumer consumer_;
  uint64_t seed_;
  uint64_t document_seed_ = 0;
  uint64_t blank_seed_ = 0;
  std::optional<std::string> confined_source_;
  size_t quads_seen_ = 0;
  std::vector<FingerprintEntry> remembered_;  // A power of two, which grows with the work.
  std::vector<TermLookup> lookups_;
  std::vector<TermId*> waiting_;  // The cell for each lookup.
  std::vector<TermId*> repeats_;  // Cells that equal the one above them.
  Batch batch_{4};
};

}  // namespace atl
