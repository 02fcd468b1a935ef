#pragma once

#include <cstddef>

// The parser refuses a request as soon as it passes one of these.
namespace atl::sparql {

inline constexpr size_t kMaxQueryBytes = size_t{64} << 20;
inline constexpr size_t kMaxUpdateBytes = size_t{256} << 20;

// What one query, or one operation of an update, may hold. Of these, only the depth applies to
// INSERT DATA and DELETE DATA.

// Bounds the nesting of brackets in the text, and the depth of the algebra from its root down
// through expressions, EXISTS patterns and paths, so that any pass over a query may recurse. A list
// of joins, UNIONs, BINDs, || or && is one level. Each OPTIONAL, MINUS or + of a chain adds one.
inline constexpr size_t kMaxDepth = 1'000;

// Those of templates, and those that collections and paths stand for, included.
inline constexpr size_t kMaxTriplePatterns = 20'000;

// Groups in braces, and VALUES blocks.
inline constexpr size_t kMaxGroups = 50'000;

// Blank nodes and aggregates included. Each subquery's variables count apart.
inline constexpr size_t kMaxVariables = 100'000;

// The operands and operators of expressions and paths, and the members of lists such as SELECT's.
inline constexpr size_t kMaxOperands = 1'000'000;

// Rows times variables, over all VALUES blocks.
inline constexpr size_t kMaxValues = 5'000'000;

// The text of the terms, once prefixes, the base and abbreviations such as ";" are written out.
inline constexpr size_t kMaxExpandedBytes = size_t{256} << 20;

// What the operations of one update may hold together.

inline constexpr size_t kMaxOperations = 500'000;

// In INSERT DATA and DELETE DATA. Each takes 224 bytes beside its text.
inline constexpr size_t kMaxDataStatements = 4'000'000;

inline constexpr size_t kMaxUpdateTriplePatterns = 1'000'000;
inline constexpr size_t kMaxUpdateGroups = 250'000;
inline constexpr size_t kMaxUpdateOperands = 5'000'000;
inline constexpr size_t kMaxUpdateValues = kMaxValues;
inline constexpr size_t kMaxUpdateExpandedBytes = size_t{1} << 30;

}  // namespace atl::sparql
