#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "common/rdf/term.h"
#include "common/rdf/vocabulary.h"

namespace atl {

// A term in 64 bits. Within one query, two IDs are equal exactly when their terms are.
//
//   in the dictionary:  tag (4) | annotation (20) | index (40)
//   inline:             tag (4) | value, in an order-preserving code (60)
//   local to a query:   tag (4) | TermKind (20)   | index (40)
//
// The annotation numbers a literal's language or datatype. Indexes are dense: one sequence counts
// resources (blank nodes and IRIs), and another literals.
enum class TermId : uint64_t {};

// Also names the default graph.
inline constexpr TermId kUnbound{0};

enum class Tag : uint8_t {
  kNone = 0,
  kBlank = 1,
  kIri = 2,
  kString = 3,
  kTagged = 4,  // A language-tagged string.
  kTyped = 5,   // Any other literal that is not inline.
  kBoolean = 6,
  kInteger = 7,
  kDecimal = 8,
  kDate = 9,
  kDateTime = 10,
  kTime = 11,
  kLocal = 15,  // Computed or named by a query, and not in the dictionary.
};

inline constexpr int kTagShift = 60;
inline constexpr int kIndexBits = 40;
inline constexpr uint32_t kAnnotationLimit = 1 << 20;

// These datatypes have their position as annotation in every store. Others, and languages, are
// numbered from kFirstStoredAnnotation as they arrive. The list may only grow at its end.
inline constexpr std::array kFixedDatatypes = {xsd::kBoolean,
                                               xsd::kInteger,
                                               xsd::kDecimal,
                                               xsd::kFloat,
                                               xsd::kDouble,
                                               xsd::kDate,
                                               xsd::kDateTime,
                                               xsd::kTime,
                                               xsd::kDuration,
                                               xsd::kDayTimeDuration,
                                               xsd::kYearMonthDuration,
                                               xsd::kLong,
                                               xsd::kInt,
                                               xsd::kShort,
                                               xsd::kByte,
                                               xsd::kNonNegativeInteger,
                                               xsd::kPositiveInteger,
                                               xsd::kNonPositiveInteger,
                                               xsd::kNegativeInteger,
                                               xsd::kUnsignedLong,
                                               xsd::kUnsignedInt,
                                               xsd::kUnsignedShort,
                                               xsd::kUnsignedByte,
                                               xsd::kGYear,
                                               xsd::kGYearMonth,
                                               xsd::kAnyUri,
                                               xsd::kDateTimeStamp};
inline constexpr uint32_t kFirstStoredAnnotation = 64;

constexpr uint64_t Bits(TermId id) { return static_cast<uint64_t>(id); }
constexpr Tag TagOf(TermId id) { return static_cast<Tag>(Bits(id) >> kTagShift); }
constexpr uint64_t PayloadOf(TermId id) { return Bits(id) & ((uint64_t{1} << kTagShift) - 1); }
constexpr uint64_t IndexOf(TermId id) { return Bits(id) & ((uint64_t{1} << kIndexBits) - 1); }
constexpr uint32_t AnnotationOf(TermId id) { return PayloadOf(id) >> kIndexBits; }

constexpr TermId MakeId(Tag tag, uint64_t payload) {
  return TermId{static_cast<uint64_t>(tag) << kTagShift | payload};
}
constexpr TermId MakeId(Tag tag, uint32_t annotation, uint64_t index) {
  return MakeId(tag, uint64_t{annotation} << kIndexBits | index);
}

constexpr bool IsStoredResource(TermId id) {
  return TagOf(id) == Tag::kBlank || TagOf(id) == Tag::kIri;
}
constexpr bool IsInline(TermId id) { return TagOf(id) >= Tag::kBoolean && TagOf(id) <= Tag::kTime; }

constexpr TermKind KindOf(TermId id) {
  switch (TagOf(id)) {
    case Tag::kNone:
      return TermKind::kUnbound;
    case Tag::kBlank:
      return TermKind::kBlank;
    case Tag::kIri:
      return TermKind::kIri;
    case Tag::kLocal:
      return static_cast<TermKind>(AnnotationOf(id));
    default:
      return TermKind::kLiteral;
  }
}

// Inline integers lie in [-kIntegerBias, kIntegerBias).
inline constexpr int64_t kIntegerBias = int64_t{1} << (kTagShift - 1);

constexpr TermId IntegerId(int64_t value) { return MakeId(Tag::kInteger, value + kIntegerBias); }
constexpr int64_t IntegerOf(TermId id) {
  return static_cast<int64_t>(PayloadOf(id)) - kIntegerBias;
}
constexpr TermId BooleanId(bool value) { return MakeId(Tag::kBoolean, value ? 1 : 0); }

}  // namespace atl
