#pragma once

#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "common/codec/column_codec.h"
#include "common/exec/batch.h"

// A batch on the wire or in a scratch file:
//
//   rows (varint) | width (varint) | flags (1 byte: 1 weights, 2 payloads) | each column | weights
//   | each payload: bytes shared with the one before (varint), the rest after its size (varint)
//
// Columns and weights are as in common/codec/column_codec.h.
namespace atl {

std::string EncodeBatch(const Batch& batch, Effort effort = Effort::kQuick);

// Replaces what `batch` holds.
absl::Status DecodeBatch(std::string_view bytes, Batch& batch);

}  // namespace atl
