#pragma once

// What the tests of ReadDocument share.

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_join.h"
#include "common/base/status.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/sources.h"
#include "tests/w3c/manifest.h"

namespace atl::reading {

inline constexpr std::string_view kLine = "<a:s> <a:p> <a:o> .\n";

inline std::string Repeat(std::string_view text, size_t times) {
  std::string out;
  for (size_t i = 0; i < times; ++i) out.append(text);
  return out;
}

inline std::string RdfXml(std::string_view content) {
  return Cat("<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:a='a:'>\n",
             content, "</rdf:RDF>");
}

// The sorted statements, joined by " | ", or the error's message.
inline std::string Read(const DocumentInfo& info, std::string_view text, size_t threads,
                        const ReadOptions& options) {
  StringSource source(text);
  const auto quads = ReadQuads(info, source, threads, options);
  if (!quads.ok()) return std::string(quads.status().message());
  std::vector<std::string> lines;
  for (const std::vector<Term>& quad : *quads) {
    std::string& line = lines.emplace_back();
    for (const Term& term : quad) {
      if (term.view().bound()) AppendNTriples(term.view(), line.append(line.empty() ? "" : " "));
    }
  }
  std::sort(lines.begin(), lines.end());
  return absl::StrJoin(lines, " | ");
}

// Checks too that threads and chunks make no difference.
inline std::string Read(const DocumentInfo& info, std::string_view text, ReadOptions options = {}) {
  std::string result = Read(info, text, 1, options);
  for (const size_t chunk_bytes : {1, 7, 50}) {
    options.chunk_bytes = chunk_bytes;
    EXPECT_EQ(Read(info, text, 3, options), result) << "in chunks of " << chunk_bytes;
  }
  return result;
}

}  // namespace atl::reading
