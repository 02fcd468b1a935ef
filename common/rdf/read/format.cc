#include "common/rdf/read/format.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

struct Spellings {
  RdfFormat format;
  std::string_view name;
  std::array<std::string_view, 6> short_names;  // Extensions too.
  std::array<std::string_view, 3> media_types;
};

constexpr std::array<Spellings, 5> kFormats = {{
    {RdfFormat::kNTriples, "N-Triples", {"nt", "ntriples", "n-triples"}, {"application/n-triples"}},
    {RdfFormat::kTurtle,
     "Turtle",
     {"ttl", "turtle", "n3"},
     {"text/turtle", "application/x-turtle", "text/n3"}},
    {RdfFormat::kNQuads,
     "N-Quads",
     {"nq", "nquads", "n-quads"},
     {"application/n-quads", "text/x-nquads"}},
    {RdfFormat::kTriG, "TriG", {"trig"}, {"application/trig", "application/x-trig"}},
    {RdfFormat::kRdfXml,
     "RDF/XML",
     {"rdf", "owl", "rdfs", "xml", "rdfxml", "rdf/xml"},
     {"application/rdf+xml"}},
}};

constexpr std::array<std::string_view, 7> kCompressionExtensions = {"gz", "gzip", "bz2", "bzip2",
                                                                    "xz", "zst",  "zstd"};

constexpr std::array<std::string_view, 7> kArchiveExtensions = {"zip",  "tar", "tgz", "tbz",
                                                                "tbz2", "txz", "tzst"};

template <size_t kSize>
bool Holds(const std::array<std::string_view, kSize>& list, std::string_view text) {
  const std::string lower = absl::AsciiStrToLower(absl::StripAsciiWhitespace(ToAbsl(text)));
  return !lower.empty() && std::find(list.begin(), list.end(), lower) != list.end();
}

std::optional<RdfFormat> FormatOfShortName(std::string_view name) {
  for (const Spellings& spellings : kFormats) {
    if (Holds(spellings.short_names, name)) return spellings.format;
  }
  return std::nullopt;
}

std::string_view Extension(std::string_view file_name) {
  const size_t dot = file_name.rfind('.');
  return dot == std::string_view::npos ? "" : file_name.substr(dot + 1);
}

const Spellings& SpellingsOf(RdfFormat format) {
  return *std::find_if(kFormats.begin(), kFormats.end(),
                       [format](const Spellings& spellings) { return spellings.format == format; });
}

}  // namespace

absl::StatusOr<RdfFormat> ParseRdfFormat(std::string_view name) {
  if (const std::optional<RdfFormat> format = FormatOfShortName(name)) return *format;
  return absl::InvalidArgumentError(
      Cat("the format ", QuoteForMessage(name), " is unknown: use nt, ttl, nq, trig or rdfxml"));
}

std::optional<RdfFormat> RdfFormatOfMediaType(std::string_view media_type) {
  const std::string_view essence = media_type.substr(0, media_type.find(';'));
  for (const Spellings& spellings : kFormats) {
    if (Holds(spellings.media_types, essence)) return spellings.format;
  }
  return std::nullopt;
}

std::optional<RdfFormat> RdfFormatOfFileName(std::string_view file_name) {
  return FormatOfShortName(ContentExtension(file_name));
}

std::string_view ContentExtension(std::string_view file_name) {
  while (HasCompressionExtension(file_name)) file_name = file_name.substr(0, file_name.rfind('.'));
  return Extension(file_name);
}

bool HasCompressionExtension(std::string_view file_name) {
  return Holds(kCompressionExtensions, Extension(file_name));
}

bool HasArchiveExtension(std::string_view file_name) {
  return Holds(kArchiveExtensions, ContentExtension(file_name));
}

std::string_view RdfFormatName(RdfFormat format) { return SpellingsOf(format).name; }

std::string_view RdfFormatExtension(RdfFormat format) { return SpellingsOf(format).short_names[0]; }

}  // namespace atl
