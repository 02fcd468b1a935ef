#pragma once

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/rdf/read/document.h"

namespace atl {

// From a name or an extension, such as "turtle", "ttl" or "N-Triples". The error lists the names.
absl::StatusOr<RdfFormat> ParseRdfFormat(std::string_view name);

// From a Content-Type, which may have parameters.
std::optional<RdfFormat> RdfFormatOfMediaType(std::string_view media_type);

// From the extension, past those of compression: "people.TTL.gz" is Turtle.
std::optional<RdfFormat> RdfFormatOfFileName(std::string_view file_name);

// The extension before those of compression, without its dot. May be empty.
std::string_view ContentExtension(std::string_view file_name);

bool HasCompressionExtension(std::string_view file_name);

// Such as "a.zip", "a.tgz" or "a.tar.xz".
bool HasArchiveExtension(std::string_view file_name);

// As its specification spells it. ParseRdfFormat takes it back.
std::string_view RdfFormatName(RdfFormat format);

// The usual one, without its dot. ParseRdfFormat takes it back.
std::string_view RdfFormatExtension(RdfFormat format);

}  // namespace atl
