#include "common/rdf/text/text_cache.h"

#include <algorithm>
#include <charconv>

#include "common/base/status.h"
#include "common/rdf/value/inline_id.h"

namespace atl {
namespace {

constexpr size_t kBlocksAFetch = 128;

// A stored blank node is "b<index>". One that CONSTRUCT made has an annotation too.
std::string BlankLabel(TermId id) {
  if (AnnotationOf(id) == 0) return Cat("b", IndexOf(id));
  return Cat("c", AnnotationOf(id), "x", IndexOf(id));
}

}  // namespace

absl::Status TextCache::Resolve(std::span<const TermId> ids, TextArena& arena,
                                std::span<TermView> terms, const Fetch& fetch) {
  std::vector<Wanted> wanted;
  wanted.reserve(ids.size());
  const auto repeats = [&](size_t i) { return i > 0 && ids[i] == ids[i - 1]; };
  for (size_t i = 0; i < ids.size(); ++i) {
    if (!repeats(i)) ListWanted(ids[i], arena, terms[i], wanted);
  }
  TakeCached(wanted, arena);
  RETURN_IF_ERROR(TakeFetched(wanted, arena, fetch));
  for (size_t i = 1; i < ids.size(); ++i) {
    if (repeats(i)) terms[i] = terms[i - 1];
  }
  return absl::OkStatus();
}

void TextCache::ListWanted(TermId id, TextArena& arena, TermView& term,
                           std::vector<Wanted>& wanted) {
  const auto want = [&](Sequence sequence, uint64_t index, std::string_view& text) {
    wanted.push_back({BlockKey(sequence, index), index % kBlockTerms, &text});
  };
  const Tag tag = TagOf(id);
  term = {};
  if (tag == Tag::kIri) {
    term.kind = TermKind::kIri;
    want(Sequence::kResources, IndexOf(id), term.value);
  } else if (tag == Tag::kString || tag == Tag::kTagged || tag == Tag::kTyped) {
    term.kind = TermKind::kLiteral;
    want(Sequence::kLiterals, IndexOf(id), term.value);
    if (const uint32_t annotation = AnnotationOf(id); annotation >= kFirstStoredAnnotation) {
      want(Sequence::kAnnotations, annotation - kFirstStoredAnnotation,
           tag == Tag::kTagged ? term.language : term.datatype);
    } else if (tag == Tag::kTyped && annotation < kFixedDatatypes.size()) {
      term.datatype = kFixedDatatypes[annotation];
    }
  } else if (tag == Tag::kBlank) {
    term = TermView::Blank(arena.Copy(BlankLabel(id)));
  } else if (IsInline(id)) {
    term = DecodeInline(id, arena);
  }
}

// Leaves in `wanted` what the cache lacks. A cached block may be from before it was filled. Each
// step runs over all the terms, so that their cache misses overlap.
void TextCache::TakeCached(std::vector<Wanted>& wanted, TextArena& arena) {
  const ClockCache<CompactBlock>::Reader reader(blocks_);
  std::vector<const CompactBlock*> blocks(wanted.size());
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (i > 0 && wanted[i].block == wanted[i - 1].block) {
      blocks[i] = blocks[i - 1];
    } else if (const auto* block = reader.Find(wanted[i].block)) {
      blocks[i] = block->get();
      __builtin_prefetch(blocks[i]);
    }
  }
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (blocks[i] != nullptr && wanted[i].position < blocks[i]->size()) {
      blocks[i]->PrefetchEntry(wanted[i].position);
    } else {
      blocks[i] = nullptr;
    }
  }
  size_t bytes = 0;
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (blocks[i] == nullptr) continue;
    bytes += blocks[i]->Length(wanted[i].position);
    blocks[i]->PrefetchText(wanted[i].position);
  }
  char* out = wanted.empty() ? nullptr : arena.Allocate(bytes + CompactBlock::kSlack);
  size_t missing = 0;
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (blocks[i] != nullptr) {
      *wanted[i].text = blocks[i]->Read(wanted[i].position, out);
      out += wanted[i].text->size();
    } else {
      wanted[missing++] = wanted[i];
    }
  }
  wanted.resize(missing);
}

absl::Status TextCache::TakeFetched(std::span<Wanted> wanted, TextArena& arena,
                                    const Fetch& fetch) {
  std::ranges::sort(wanted, {}, &Wanted::block);
  while (!wanted.empty()) {
    std::vector<uint64_t> keys;
    for (size_t i = 0; i < wanted.size() && keys.size() < kBlocksAFetch; ++i) {
      if (keys.empty() || keys.back() != wanted[i].block) keys.push_back(wanted[i].block);
    }
    ASSIGN_OR_RETURN(const std::vector<std::string> stored, fetch(keys));
    if (stored.size() != keys.size())
      return absl::InternalError("the dictionary gave too few blocks");
    for (size_t i = 0; i < keys.size(); ++i) {
      ASSIGN_OR_RETURN(const TermBlock block, TermBlock::Decode(stored[i]));
      for (; !wanted.empty() && wanted[0].block == keys[i]; wanted = wanted.subspan(1)) {
        if (wanted[0].position >= block.size())
          return absl::DataLossError("the dictionary lacks a term");
        *wanted[0].text = arena.Copy(block[wanted[0].position]);
      }
      const auto compact = std::make_shared<const CompactBlock>(block);
      blocks_.Insert(keys[i], compact, compact->bytes());
    }
  }
  return absl::OkStatus();
}

std::optional<TermId> IdWithoutLookup(const TermView& term) {
  if (!term.bound()) return kUnbound;
  if (term.kind != TermKind::kBlank) return EncodeInline(term);
  if (!term.value.starts_with('b')) return std::nullopt;
  const char* const end = term.value.data() + term.value.size();
  uint64_t index = 0;
  const auto [rest, error] = std::from_chars(term.value.data() + 1, end, index);
  if (error != std::errc() || rest != end || index >> kIndexBits != 0) return std::nullopt;
  return MakeId(Tag::kBlank, 0, index);
}

}  // namespace atl
