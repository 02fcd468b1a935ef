#include "partition/placement.h"

namespace atl {

void Placement::Append(std::string_view shards) {
  while (!shards.empty()) {
    std::string chunk;
    if (table_size_ % kChunkSize != 0) {
      chunk = *chunks_.back();
      chunks_.pop_back();
    }
    const std::string_view taken = shards.substr(0, kChunkSize - chunk.size());
    chunks_.push_back(std::make_shared<const std::string>(std::move(chunk.append(taken))));
    table_size_ += taken.size();
    shards.remove_prefix(taken.size());
  }
}

}  // namespace atl
