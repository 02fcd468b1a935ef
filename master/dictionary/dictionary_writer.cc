#include "master/dictionary/dictionary_writer.h"

#include <mutex>

#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kPrefetchDistance = 16;

}  // namespace

absl::StatusOr<std::unique_ptr<DictionaryWriter>> DictionaryWriter::Open(
    Dictionary& dictionary, const DictionaryVersion& base, MemoryBudget& budget) {
  std::unique_ptr<DictionaryWriter> writer(new DictionaryWriter(dictionary, base, budget));
  for (size_t i = 0; i < kSequenceCount; ++i) {
    ASSIGN_OR_RETURN(TextWriter text,
                     TextWriter::Open(dictionary, static_cast<Sequence>(i), base.counts[i]));
    writer->texts_.push_back(std::move(text));
  }
  return writer;
}

absl::Status DictionaryWriter::Encode(std::span<TermLookup> lookups) {
  std::vector<TermLookup*> absent;
  std::shared_lock reading(mutex_);
  const uint64_t runs_seen = next_.next_run;
  RETURN_IF_ERROR(FindKnown(lookups, absent));
  reading.unlock();
  if (absent.empty()) return absl::OkStatus();

  TextWriter::FullBlocks full;
  {
    const std::lock_guard writing(mutex_);
    RETURN_IF_ERROR(MakeRoom(2 * absent.size()));  // Each may bring an annotation.
    for (TermLookup* lookup : absent) {
      if (const TermId added = table_.Find(lookup->fingerprint).id; added != kUnbound) {
        lookup->id = added;
        continue;
      }
      if (lookup->id == kUnbound && next_.next_run != runs_seen) {
        ASSIGN_OR_RETURN(lookup->id, FindInRuns(lookup->fingerprint));
      }
      const bool stored = lookup->id != kUnbound;
      if (!stored) {
        ASSIGN_OR_RETURN(lookup->id, Add(*lookup->term, full));
      }
      table_.Insert(lookup->fingerprint, lookup->id, stored);
    }
  }
  return TextWriter::Store(dictionary_.database(), full);
}

// Sets the IDs that are known, and lists the lookups that the table lacks.
absl::Status DictionaryWriter::FindKnown(std::span<TermLookup> lookups,
                                         std::vector<TermLookup*>& absent) {
  for (size_t i = 0; i < lookups.size(); ++i) {
    if (i + kPrefetchDistance < lookups.size())
      table_.Prefetch(lookups[i + kPrefetchDistance].fingerprint);
    lookups[i].id = table_.Find(lookups[i].fingerprint).id;
    if (lookups[i].id != kUnbound) continue;
    absent.push_back(&lookups[i]);
    for (const auto& run : next_.runs) run->Prefetch(lookups[i].fingerprint);
  }
  if (next_.runs.empty()) return absl::OkStatus();
  for (TermLookup* lookup : absent) {
    ASSIGN_OR_RETURN(lookup->id, FindInRuns(lookup->fingerprint));
  }
  return absl::OkStatus();
}

absl::StatusOr<TermId> DictionaryWriter::FindInRuns(const Fingerprint& fingerprint) const {
  for (const auto& run : next_.runs) {
    absl::StatusOr<TermId> id = run->Find(fingerprint, dictionary_.database(), nullptr);
    if (!id.ok() || *id != kUnbound) return id;
  }
  return kUnbound;
}

absl::StatusOr<TermId> DictionaryWriter::Find(const TermView& term) {
  const Fingerprint fingerprint = FingerprintOf(term, seed());
  const TermId id = table_.Find(fingerprint).id;
  return id != kUnbound ? id : FindInRuns(fingerprint);
}

absl::StatusOr<TermId> DictionaryWriter::Add(const TermView& term, TextWriter::FullBlocks& full) {
  TextWriter& text = texts_[static_cast<size_t>(
      term.kind == TermKind::kLiteral ? Sequence::kLiterals : Sequence::kResources)];
  if (text.count() >> kIndexBits != 0)
    return absl::ResourceExhaustedError("the dictionary is full");
  ++next_.terms;
  if (term.kind == TermKind::kBlank) return MakeId(Tag::kBlank, 0, text.Append({}, full));
  if (term.kind == TermKind::kIri) return MakeId(Tag::kIri, 0, text.Append(term.value, full));
  if (term.language.empty() && term.datatype.empty())
    return MakeId(Tag::kString, 0, text.Append(term.value, full));
  ASSIGN_OR_RETURN(const uint32_t annotation, AnnotationFor(term, full));
  return MakeId(term.language.empty() ? Tag::kTyped : Tag::kTagged, annotation,
                text.Append(term.value, full));
}

// An annotation's entry holds its number in place of an ID.
absl::StatusOr<uint32_t> DictionaryWriter::AnnotationFor(const TermView& term,
                                                         TextWriter::FullBlocks& full) {
  if (const auto* fixed = std::ranges::find(kFixedDatatypes, term.datatype);
      fixed != kFixedDatatypes.end()) {
    return fixed - kFixedDatatypes.begin();
  }
  const std::string_view text = term.language.empty() ? term.datatype : term.language;
  const Fingerprint fingerprint = FingerprintOfAnnotation(text, seed());
  if (const TermId known = table_.Find(fingerprint).id; known != kUnbound) return Bits(known);
  ASSIGN_OR_RETURN(TermId number, FindInRuns(fingerprint));
  const bool stored = number != kUnbound;
  if (!stored)
    number = TermId{kFirstStoredAnnotation +
                    texts_[static_cast<size_t>(Sequence::kAnnotations)].Append(text, full)};
  if (Bits(number) >= kAnnotationLimit) {
    return absl::InvalidArgumentError(Cat("a store may have at most ",
                                          kAnnotationLimit - kFirstStoredAnnotation,
                                          " datatypes and language tags"));
  }
  table_.Insert(fingerprint, number, stored);
  return Bits(number);
}

// Growing holds the old table beside the new one for a moment.
absl::Status DictionaryWriter::MakeRoom(size_t entries) {
  while (!table_.HasRoomFor(entries)) {
    const size_t bytes = std::min(table_.bytes() * 4, most_bytes_ * 4 / 5);
    if (bytes >= table_.bytes() * 2 && reservation_.Resize(bytes + table_.bytes())) {
      table_.Resize(bytes);
      reservation_.Resize(bytes);
    } else if (table_.size() > 0) {
      RETURN_IF_ERROR(WriteRun(true));
      table_.Clear();
    } else {
      table_.Resize(table_.bytes() * 2);
    }
  }
  return absl::OkStatus();
}

// Runs are merged like the digits of a binary counter, so there are few, and each entry is copied
// few times.
absl::Status DictionaryWriter::WriteRun(bool with_blanks) {
  const std::span<const FingerprintTable::Slot> slots = table_.SortNew(with_blanks);
  if (slots.empty()) return absl::OkStatus();
  kv::Database& database = dictionary_.database();
  auto& runs = next_.runs;
  ASSIGN_OR_RETURN(auto run, FingerprintRun::Write(database, next_.next_run++, slots));
  while (!runs.empty() && runs.back()->entries() <= run->entries() * 3 / 2 &&
         (with_blanks || runs.back()->number() < first_run_)) {
    ASSIGN_OR_RETURN(auto merged,
                     FingerprintRun::Merge(database, next_.next_run++, *runs.back(), *run));
    kv::Changes deletions;
    run->Delete(deletions);
    if (runs.back()->number() < first_run_) {
      replaced_.push_back(runs.back());
    } else {
      runs.back()->Delete(deletions);
    }
    RETURN_IF_ERROR(database.Write(deletions, kv::Durability::kLazy));
    runs.pop_back();
    run = std::move(merged);
  }
  runs.push_back(std::move(run));
  return absl::OkStatus();
}

// No later write can name this one's blank nodes.
absl::Status DictionaryWriter::Seal() {
  absl::Status status = WriteRun(false);
  table_ = {};
  reservation_.Resize(0);
  return status;
}

DictionaryVersion DictionaryWriter::AddToCommit(kv::Changes& changes) const {
  DictionaryVersion version = next_;
  for (size_t i = 0; i < kSequenceCount; ++i) {
    texts_[i].AddToCommit(changes);
    version.counts[i] = texts_[i].count();
  }
  for (const auto& run : replaced_) run->Delete(changes);
  return version;
}

}  // namespace atl
