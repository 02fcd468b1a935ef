#include "common/rdf/read/quad_batch.h"

#include <algorithm>

#include "common/base/status.h"

namespace atl {

absl::Status QuadBatch::Flush() {
  if (size_ == 0) return absl::OkStatus();
  return sink_.Add({quads_.data(), std::exchange(size_, 0)});
}

std::string_view QuadBatch::Keep(std::string_view first, std::string_view second) {
  const size_t size = first.size() + second.size();
  char* place = text_.Allocate(size);
  std::copy(second.begin(), second.end(), std::copy(first.begin(), first.end(), place));
  return {place, size};
}

TermView QuadBatch::UnlabelledNode(uint64_t number) {
  return TermView::Blank(Keep("_", ToStd(absl::AlphaNum(number).Piece())));
}

}  // namespace atl
