#pragma once

#include <memory>
#include <string_view>

#include "common/rdf/write/result_sink.h"
#include "common/rdf/write/result_writer.h"

namespace atl {

// Writes a dataset to `out` as a backup (see sections.h), which is whole only after End. `cover` is
// the name of the store's cover. `out` must outlive the writer.
std::unique_ptr<ResultSink> MakeBackupWriter(std::string_view cover, ByteSink& out);

}  // namespace atl
