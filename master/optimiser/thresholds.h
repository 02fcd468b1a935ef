#pragma once

#include <cstdint>

#include "common/exec/tuning.h"

namespace atl {

// How much evidence the optimiser wants before it acts.
struct Thresholds {
  // A restless one wants none.
  static Thresholds For(const Tuning& tuning) {
    if (!tuning.restless) return {};
    return {.uses_to_appraise = 0,
            .uses_to_build = 0,
            .first_audit = 1,
            .wrong_factor = 1,
            .wrong_rows = 0,
            .hops_rest_share = 0};
  }

  // One query proves nothing. These counts fade, so they stand for two queries and for three.
  double uses_to_appraise = 1.5;
  double uses_to_build = 2.5;

  // A template's estimates are checked each time that its count has doubled, from this one on. One
  // is wrong if it is off by this factor, and by this many rows.
  uint64_t first_audit = 4;
  double wrong_factor = 4;
  double wrong_rows = 64;

  // After building the hops, it leaves the slaves alone for this many times as long.
  int hops_rest_share = 4;
};

}  // namespace atl
