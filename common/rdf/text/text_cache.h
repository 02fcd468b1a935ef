#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/base/memory/arena.h"
#include "common/base/memory/clock_cache.h"
#include "common/rdf/term.h"
#include "common/rdf/term_id.h"
#include "common/rdf/text/compact_block.h"

namespace atl {

// Turns IDs into text, from the dictionary's blocks. Thread-safe.
class TextCache {
 public:
  // Gives the stored blocks that have these keys. It may wait.
  using Fetch = std::function<absl::StatusOr<std::vector<std::string>>(std::span<const uint64_t>)>;

  TextCache(size_t capacity_bytes, Fetch fetch)
      : blocks_(capacity_bytes), fetch_(std::move(fetch)) {}

  // As TermSource::Resolve, but it leaves the terms of Tag::kLocal unbound.
  absl::Status Resolve(std::span<const TermId> ids, TextArena& arena, std::span<TermView> terms) {
    return Resolve(ids, arena, terms, fetch_);
  }

  // The same, for users that share the cache and each have their own way to the dictionary.
  absl::Status Resolve(std::span<const TermId> ids, TextArena& arena, std::span<TermView> terms,
                       const Fetch& fetch);

 private:
  struct Wanted {
    uint64_t block;
    size_t position;
    std::string_view* text;
  };

  static void ListWanted(TermId id, TextArena& arena, TermView& term, std::vector<Wanted>& wanted);
  void TakeCached(std::vector<Wanted>& wanted, TextArena& arena);
  absl::Status TakeFetched(std::span<Wanted> wanted, TextArena& arena, const Fetch& fetch);

  ClockCache<CompactBlock> blocks_;
  Fetch fetch_;
};

// The ID of a term that needs no lookup: unbound, inline, or a stored blank node by its label.
std::optional<TermId> IdWithoutLookup(const TermView& term);

}  // namespace atl
