#pragma once

#include <compare>
#include <cstdint>
#include <string_view>

#include "common/rdf/term.h"
#include "common/rdf/term_id.h"

namespace atl {

// Stands for a term's text when its ID is looked up: 96 bits of XXH3, seeded at random for each
// store. Among ten billion terms, two collide with a chance below one in a billion.
struct Fingerprint {
  uint64_t high = 0;
  uint32_t low = 0;

  auto operator<=>(const Fingerprint&) const = default;

  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const Fingerprint& fingerprint) {
    return Hash::combine(std::move(hash), fingerprint.high);
  }
};

// Language tags count without their case. Blank nodes are told apart by giving each document its
// own seed.
Fingerprint FingerprintOf(const TermView& term, uint64_t seed);

// Of a language tag or a datatype, exactly as it is spelled.
Fingerprint FingerprintOfAnnotation(std::string_view text, uint64_t seed);

struct FingerprintEntry {
  Fingerprint fingerprint;
  TermId id = kUnbound;
};

}  // namespace atl
