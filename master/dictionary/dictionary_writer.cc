#include "master/dictionary/dictionary_writer.h"

#include <mutex>

#include "common/base/status.h"
#include "common/rdf/value/inline_id.h"

namespace atl {
namespace {

constexpr size_t kPrefetchDistance = 16;

}  // namespace

absl::StatusOr<std::unique_ptr<DictionaryWriter>> DictionaryWriter::Open(Dictionary& dictionary,
                                                                         MemoryBudget& budget,
                                                                         size_t most_fresh) {
  std::unique_ptr<DictionaryWriter> writer(new DictionaryWriter(dictionary, budget, most_fresh));
  for (size_t i = 0; i < kSequenceCount; ++i) {
    ASSIGN_OR_RETURN(TextWriter text, TextWriter::Open(dictionary, static_cast<Sequence>(i),
                                                       writer->next_.counts[i]));
    writer->texts_.push_back(std::move(text));
  }
  return writer;
}

absl::Status DictionaryWriter::Note(absl::Status status) {
  if (status.ok()) return status;
  const std::lock_guard lock(mutex_);
  failure_.Update(status);
  return status;
}

absl::Status DictionaryWriter::Encode(std::span<TermLookup> lookups) {
  return Note(EncodeOrFail(lookups));
}

absl::Status DictionaryWriter::EncodeOrFail(std::span<TermLookup> lookups) {
  std::vector<TermLookup*> absent;
  std::shared_lock reading(mutex_);
  RETURN_IF_ERROR(failure_);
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
        ASSIGN_OR_RETURN(lookup->id, FindStored(lookup->fingerprint));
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
  if (next_.runs.empty() && !has_fresh_) return absl::OkStatus();
  for (TermLookup* lookup : absent) {
    ASSIGN_OR_RETURN(lookup->id, FindStored(lookup->fingerprint));
  }
  return absl::OkStatus();
}

absl::StatusOr<TermId> DictionaryWriter::FindStored(const Fingerprint& fingerprint) const {
  if (const TermId id = has_fresh_ ? next_.fresh->Find(fingerprint) : kUnbound; id != kUnbound)
    return id;
  for (const auto& run : next_.runs) {
    absl::StatusOr<TermId> id = run->Find(fingerprint, dictionary_.database());
    if (!id.ok() || *id != kUnbound) return id;
  }
  return kUnbound;
}

absl::StatusOr<TermId> DictionaryWriter::Find(const TermView& term) {
  if (!term.bound() || term.kind == TermKind::kBlank) return kUnbound;
  if (const std::optional<TermId> id = EncodeInline(term)) return *id;
  const Fingerprint fingerprint = FingerprintOf(term, seed());
  const TermId id = table_.Find(fingerprint).id;
  return id != kUnbound ? id : FindStored(fingerprint);
}

absl::Status DictionaryWriter::NewBlanks(std::span<TermId> ids) {
  TextWriter::FullBlocks full;
  for (TermId& id : ids) {
    const absl::StatusOr<TermId> added = Add(TermView::Blank({}), full);
    RETURN_IF_ERROR(Note(added.status()));
    id = *added;
  }
  return Note(TextWriter::Store(dictionary_.database(), full));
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
  ASSIGN_OR_RETURN(TermId number, FindStored(fingerprint));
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
      const absl::Status written = AddRun(table_.SortNew(true), true);
      table_.Clear();
      RETURN_IF_ERROR(written);
    } else {
      table_.Resize(table_.bytes() * 2);
    }
  }
  return absl::OkStatus();
}

// Runs are merged like the digits of a binary counter, so there are few, and each entry is copied
// few times.
absl::Status DictionaryWriter::AddRun(std::span<const FingerprintTable::Slot> slots,
                                      bool merges_own) {
  if (slots.empty()) return absl::OkStatus();
  kv::Database& database = dictionary_.database();
  auto& runs = next_.runs;
  ASSIGN_OR_RETURN(auto run, FingerprintRun::Write(database, next_.next_run++, slots));
  while (!runs.empty() && runs.back()->entries() <= run->entries() * 3 / 2 &&
         (merges_own || runs.back()->number() < first_run_)) {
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

absl::Status DictionaryWriter::Seal() {
  RETURN_IF_ERROR(failure_);
  if (table_.size() <= most_fresh_) return absl::OkStatus();
  const absl::Status status = AddRun(table_.SortNew(false), false);
  table_ = {};
  reservation_.Resize(0);
  return Note(status);
}

absl::Status DictionaryWriter::StoreFresh() {
  RETURN_IF_ERROR(AddRun(next_.fresh->Sorted(), true));
  next_.fresh = std::make_shared<FreshTerms>();
  has_fresh_ = false;
  return absl::OkStatus();
}

absl::Status DictionaryWriter::Sweep(TermMarks kept) {
  RETURN_IF_ERROR(Note(StoreFresh()));
  for (const auto& run : std::exchange(next_.runs, {})) {
    const auto filtered =
        FingerprintRun::Filter(dictionary_.database(), next_.next_run++, *run, kept);
    RETURN_IF_ERROR(Note(filtered.status()));
    if (*filtered) next_.runs.push_back(*filtered);
    replaced_.push_back(run);
  }
  next_.terms = kept.Count();
  kept_ = std::make_shared<const TermMarks>(std::move(kept));
  return absl::OkStatus();
}

// No later write can name this one's blank nodes, so they get no entries.
absl::Status DictionaryWriter::Commit(kv::Changes changes, kv::Durability durability) {
  RETURN_IF_ERROR(Seal());
  if (next_.fresh->size() > most_fresh_) RETURN_IF_ERROR(Note(StoreFresh()));
  for (size_t i = 0; i < kSequenceCount; ++i) {
    texts_[i].AddToCommit(changes);
    next_.counts[i] = texts_[i].count();
  }
  return Note(dictionary_.Commit(
      {std::move(next_), FreshTerms::Encode(table_.SortNew(false)), std::move(replaced_), kept_},
      std::move(changes), durability));
}

}  // namespace atl
