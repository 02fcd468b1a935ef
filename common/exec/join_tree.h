#pragma once

namespace atl {

// The shape that the joins of each basic graph pattern must take. It never changes an answer.
enum class JoinTree {
  kCheapest,
  kLeftLinear,   // The rows so far stream on into each next pattern.
  kRightLinear,  // The rows so far are hashed, and each next pattern's matches stream past them.
  kBushy,        // Patterns are joined in pairs, and so are the results.
};

}  // namespace atl
