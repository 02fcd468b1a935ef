#pragma once

#include <memory>
#include <string_view>

#include "common/rdf/write/result_writer.h"

namespace atl {

// Compresses for `out` as the extension of `file_name` asks: with gzip, bzip2, xz or zstd. Null if
// it names none. Only WriteLast ends the stream, so one that is abandoned reads as cut short.
std::unique_ptr<ByteSink> MakeCompressor(std::string_view file_name, ByteSink& out);

}  // namespace atl
