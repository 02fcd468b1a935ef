#include "master/dictionary/dictionary.h"

#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kRecentBytes = size_t{2} << 20;

}  // namespace

node::DictionaryRecord DictionaryVersion::ToRecord() const {
  node::DictionaryRecord record;
  record.set_seed(seed);
  record.mutable_counts()->Add(counts.begin(), counts.end());
  record.set_next_run(next_run);
  record.set_terms(terms);
  for (const auto& run : runs) {
    node::DictionaryRecord::Run& listed = *record.add_runs();
    listed.set_number(run->number());
    listed.set_entries(run->entries());
  }
  return record;
}

Dictionary::Dictionary(kv::Database& database, size_t cache_bytes)
    : database_(database),
      texts_(cache_bytes, [this](std::span<const uint64_t> keys) { return ReadBlocks(keys); }),
      recent_(kRecentBytes) {}

absl::StatusOr<DictionaryVersion> Dictionary::Open(const node::DictionaryRecord& record) {
  DictionaryVersion version = {
      .seed = record.seed(), .next_run = record.next_run(), .terms = record.terms()};
  std::copy_n(record.counts().begin(), std::min<size_t>(record.counts_size(), kSequenceCount),
              version.counts.begin());
  for (const node::DictionaryRecord::Run& run : record.runs()) {
    ASSIGN_OR_RETURN(version.runs.emplace_back(),
                     FingerprintRun::Open(database_, run.number(), run.entries()));
  }
  RETURN_IF_ERROR(PurgeAfter(version));
  version.snapshot = database_.TakeSnapshot();
  return version;
}

absl::Status Dictionary::PurgeAfter(const DictionaryVersion& version) {
  for (size_t i = 0; i < kSequenceCount; ++i) {
    const auto sequence = static_cast<Sequence>(i);
    RETURN_IF_ERROR(
        database_.Purge(TextBlockName(BlockKey(sequence, version.counts[i] + kBlockTerms - 1)),
                        TextBlockName(BlockKey(sequence, uint64_t{1} << kIndexBits))));
  }
  return FingerprintRun::PurgeFrom(database_, version.next_run);
}

absl::StatusOr<TermId> Dictionary::Find(const DictionaryVersion& version,
                                        const Fingerprint& fingerprint) {
  if (const auto known = recent_.Find(fingerprint.high);
      known && known->fingerprint == fingerprint) {
    const Sequence sequence =
        IsStoredResource(known->id) ? Sequence::kResources : Sequence::kLiterals;
    return IndexOf(known->id) < version.count(sequence) ? known->id : kUnbound;
  }
  for (const auto& run : version.runs) {
    ASSIGN_OR_RETURN(const TermId id, run->Find(fingerprint, database_, version.snapshot.get()));
    if (id == kUnbound) continue;
    recent_.Insert(fingerprint.high,
                   std::make_shared<FingerprintEntry>(FingerprintEntry{fingerprint, id}),
                   sizeof(FingerprintEntry));
    return id;
  }
  return kUnbound;
}

absl::StatusOr<std::vector<std::string>> Dictionary::ReadBlocks(
    std::span<const uint64_t> keys) const {
  std::vector<std::string> blocks;
  for (const uint64_t key : keys) {
    ASSIGN_OR_RETURN(blocks.emplace_back(), database_.Get(kv::Space::kBulk, TextBlockName(key)));
  }
  return blocks;
}

}  // namespace atl
