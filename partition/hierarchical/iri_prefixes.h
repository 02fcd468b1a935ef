#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace atl {

// A stable hash of the first steps of an IRI.
using Prefix = uint64_t;

// Replaces `prefixes` with those of `iri`, from the widest to the whole IRI. There is at least one.
//
//   https://www.example.org:80/a/b#c   org, example, www, a, b, c
//   mailto:ann@example.org             org, example, ann
//   urn:isbn:123                       urn, isbn, 123
//
// A host's case, port and user do not count, nor does the scheme before it. Past a depth that no
// real hierarchy has, the rest is one step.
void ListPrefixes(std::string_view iri, std::vector<Prefix>& prefixes);

}  // namespace atl
