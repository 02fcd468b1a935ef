#include "slave/store/shard_version.h"

#include "common/base/status.h"

namespace atl {

absl::StatusOr<std::shared_ptr<const Page>> ShardVersion::ReadPage(uint64_t block) const {
  if (cache != nullptr) {
    if (std::shared_ptr<const Page> cached = cache->Find(block)) return cached;
  }
  ASSIGN_OR_RETURN(const std::string bytes, ReadBlock(block));
  ASSIGN_OR_RETURN(std::shared_ptr<const Page> page, Page::Decode(bytes));
  if (cache != nullptr) cache->Insert(block, page, page->bytes());
  return page;
}

}  // namespace atl
