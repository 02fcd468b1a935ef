#include "partition/hierarchical/prefix_memo.h"

#include <algorithm>
#include <functional>
#include <tuple>
#include <vector>

#include "common/base/bytes.h"

namespace atl {

absl::StatusOr<PrefixMemo> PrefixMemo::Decode(std::string_view bytes, size_t shard_count) {
  PrefixMemo memo(shard_count);
  ByteReader reader(bytes);
  while (!reader.rest().empty()) {
    const Prefix prefix = reader.Ordered();
    const ShardId shard = reader.Byte();
    const uint64_t triples = reader.Varint();
    if (shard < shard_count || shard == kSplit) memo.exceptions_[prefix] = {shard, triples};
  }
  if (!reader.ok()) {
    return absl::DataLossError("the hierarchical cover's record of prefixes is cut short");
  }
  return memo;
}

std::string PrefixMemo::Encode() const {
  std::vector<std::tuple<uint64_t, Prefix, ShardId>> ranked;
  ranked.reserve(exceptions_.size());
  for (const auto& [prefix, exception] : exceptions_) {
    ranked.emplace_back(exception.triples, prefix, exception.shard);
  }
  std::sort(ranked.begin(), ranked.end(), std::greater<>());
  ranked.resize(std::min(ranked.size(), kMaxStored));

  std::string bytes;
  for (const auto& [triples, prefix, shard] : ranked) {
    PutOrdered(prefix, bytes);
    bytes.push_back(static_cast<char>(shard));
    PutVarint(triples, bytes);
  }
  return bytes;
}

ShardId PrefixMemo::Recall(Prefix prefix) const {
  const auto found = exceptions_.find(prefix);
  return found == exceptions_.end() ? HashedShard(prefix) : found->second.shard;
}

void PrefixMemo::Remember(Prefix prefix, ShardId shard, uint64_t triples) {
  if (shard == Recall(prefix)) return;
  Exception& exception = exceptions_[prefix];
  exception = {shard, exception.triples + triples};
}

}  // namespace atl
