#include "master/dictionary/fingerprint.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "absl/strings/ascii.h"
#include "common/base/bytes.h"
#include "common/base/status.h"

namespace atl {
namespace {

// Added to the seed, after TermKind's numbers. Stored fingerprints depend on them.
constexpr uint64_t kLanguageSalt = 4;
constexpr uint64_t kDatatypeSalt = 5;
constexpr uint64_t kAnnotationSalt = 6;

Fingerprint Hash(std::string_view text, uint64_t seed) {
  const XXH128_hash_t hash = XXH3_128bits_withSeed(text.data(), text.size(), seed);
  return {hash.high64, static_cast<uint32_t>(hash.low64)};
}

}  // namespace

// Seeds are mixed, since XXH3 does not keep short texts apart under seeds that differ in few bits.
Fingerprint FingerprintOf(const TermView& term, uint64_t seed) {
  if (!term.language.empty()) {
    seed = Hash(absl::AsciiStrToLower(ToAbsl(term.language)), Mix(seed + kLanguageSalt)).high;
  } else if (!term.datatype.empty()) {
    seed = Hash(term.datatype, Mix(seed + kDatatypeSalt)).high;
  }
  return Hash(term.value, Mix(seed + static_cast<uint64_t>(term.kind)));
}

Fingerprint FingerprintOfAnnotation(std::string_view text, uint64_t seed) {
  return Hash(text, Mix(seed + kAnnotationSalt));
}

}  // namespace atl
