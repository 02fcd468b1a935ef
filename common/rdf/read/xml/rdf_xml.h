#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/read/input/text_input.h"
#include "common/rdf/read/reader.h"

namespace atl {

// ReadDocument for RDF/XML (https://www.w3.org/TR/rdf-syntax-grammar/). `base` may be empty.
absl::Status ReadRdfXml(std::string_view name, std::string_view base, TextInput& input,
                        QuadSink& sink, const ReadOptions& options);

}  // namespace atl
