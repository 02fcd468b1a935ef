#include "master/dictionary/text_writer.h"

#include "common/base/status.h"

namespace atl {
namespace {

// A block of long texts closes early, so that reading one does not mean reading many.
constexpr size_t kMostBlockBytes = size_t{128} << 10;

}  // namespace

absl::StatusOr<TextWriter> TextWriter::Open(const Dictionary& dictionary, Sequence sequence,
                                            uint64_t count) {
  TextWriter writer(sequence, count);
  if (count % kBlockTerms == 0) return writer;
  ASSIGN_OR_RETURN(writer.open_, dictionary.ReadBlock(BlockKey(sequence, count)));
  if (writer.open_.size() != count % kBlockTerms)
    return absl::DataLossError("the dictionary's last block is damaged");
  return writer;
}

uint64_t TextWriter::Append(std::string_view text, FullBlocks& full) {
  const uint64_t index = count_++;
  open_.Append(text);
  if (open_.size() < kBlockTerms && open_.bytes() < kMostBlockBytes) return index;
  const uint64_t first = index - index % kBlockTerms;
  count_ = first + kBlockTerms;
  if (first < committed_) {
    shared_ = std::exchange(open_, {});
  } else {
    full.emplace_back(BlockKey(sequence_, index), std::exchange(open_, {}));
  }
  return index;
}

absl::Status TextWriter::Store(kv::Database& database, const FullBlocks& full) {
  if (full.empty()) return absl::OkStatus();
  kv::Changes changes;
  for (const auto& [key, block] : full)
    changes.Put(kv::Space::kBulk, TextBlockName(key), block.Encode());
  return database.Write(changes, kv::Durability::kLazy);
}

absl::Status TextWriter::Scan(const Dictionary& dictionary, uint64_t first,
                              absl::FunctionRef<void(uint64_t, std::string_view)> visit) const {
  for (uint64_t index = first; index < count_;) {
    const uint64_t key = BlockKey(sequence_, index);
    TermBlock block;
    if (key == BlockKey(sequence_, count_)) {
      block = open_;
    } else if (shared_ && key == BlockKey(sequence_, committed_)) {
      block = *shared_;
    } else {
      ASSIGN_OR_RETURN(block, dictionary.ReadBlock(key));
    }
    for (; index < count_ && BlockKey(sequence_, index) == key; ++index) {
      visit(index,
            index % kBlockTerms < block.size() ? block[index % kBlockTerms] : std::string_view());
    }
  }
  return absl::OkStatus();
}

void TextWriter::AddToCommit(kv::Changes& changes) const {
  if (shared_)
    changes.Put(kv::Space::kBulk, TextBlockName(BlockKey(sequence_, committed_)),
                shared_->Encode());
  if (open_.size() > 0 && count_ > committed_) {
    changes.Put(kv::Space::kBulk, TextBlockName(BlockKey(sequence_, count_)), open_.Encode());
  }
}

}  // namespace atl
