#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace atl {

// Whether `iri` starts with a scheme and its colon.
bool IsAbsoluteIri(std::string_view iri);

// Resolves `reference` against the absolute IRI `base`, by RFC 3986, section 5.2. An absolute
// reference comes back as written, dot segments and all, since RDF compares IRIs by character.
std::string ResolveIri(std::string_view base, std::string_view reference);

// The file: IRI of a path, made absolute and percent-encoded.
std::string FileIri(const std::filesystem::path& path);

}  // namespace atl
