#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "common/base/memory/arena.h"
#include "common/rdf/read/reader.h"

namespace atl {

// Gathers a parser's quads for its sink, with whatever of their text is not in the document as it
// stands.
class QuadBatch {
 public:
  explicit QuadBatch(QuadSink& sink) : sink_(sink) {}

  // The reference is valid until the next Append or Flush.
  QuadView& Append() {
    if (size_ == quads_.size()) [[unlikely]] {
      quads_.resize(2 * size_ + 4);
    }
    return quads_[size_++];
  }

  size_t size() const { return size_; }
  size_t text_bytes() const { return text_.bytes(); }

  // Takes back all but the first `size` quads.
  void Truncate(size_t size) { size_ = size; }

  bool full() const { return size_ >= kQuads || text_.bytes() > text_limit_; }

  absl::Status Flush();

  // Frees the text of flushed quads, if there is enough of it to matter. `visit_live` must call its
  // argument on each TermView that is still needed, to move it.
  template <typename Visitor>
  void Recycle(Visitor visit_live) {
    if (text_.bytes() <= text_limit_) return;
    const TextArena old = std::exchange(text_, {});
    visit_live([this](TermView& term) { term = Keep(term); });
    text_limit_ = kTextBytes + 2 * text_.bytes();
  }

  TermView Keep(const TermView& term) {
    return {term.kind, Keep(term.value), Keep(term.datatype), Keep(term.language)};
  }
  std::string_view Keep(std::string_view text) { return text_.Copy(text); }
  std::string_view Keep(std::string_view first, std::string_view second);

  // Unlabelled nodes are "_0", "_1" and so on. The document's own labels that start with "_" get
  // one more, so that the two kinds never meet and both are labels that N-Triples can write.
  TermView UnlabelledNode(uint64_t number);
  TermView LabelledNode(std::string_view label) {
    return TermView::Blank(label.starts_with('_') ? Keep("_", label) : label);
  }

 private:
  // Few enough that the quads and their text are still in cache when the sink reads them.
  static constexpr size_t kQuads = 500;
  static constexpr size_t kTextBytes = 200 << 10;

  QuadSink& sink_;
  std::vector<QuadView> quads_;
  size_t size_ = 0;
  TextArena text_;
  size_t text_limit_ = kTextBytes;
};

}  // namespace atl
