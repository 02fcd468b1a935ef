#pragma once

// What the first bytes of a document show it to be. Each test is strict enough that no real RDF
// document of another kind passes it.

#include <optional>
#include <string_view>

namespace atl {

enum class ArchiveKind { kZip, kTar };

std::optional<ArchiveKind> ArchiveKindOf(std::string_view head);

// Such as "a PDF file", or nothing.
std::string_view DescribeBinary(std::string_view head);

// A binary format, or a text format that is none of ours, such as "HTML". Else nothing.
std::string_view DescribeForeign(std::string_view head);

// Of no format that we know.
bool LooksLikeBinary(std::string_view head);

bool LooksLikeXml(std::string_view head);

// False for XML whose root element has begun with no mention of RDF's namespace.
bool MayBeRdfXml(std::string_view head);

// The encoding that an XML declaration names, or nothing.
std::string_view XmlEncoding(std::string_view head);

}  // namespace atl
