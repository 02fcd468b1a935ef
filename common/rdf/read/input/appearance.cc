#include "common/rdf/read/input/appearance.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

using std::string_view_literals::operator""sv;

struct Signature {
  std::string_view bytes;
  std::string_view description;
};

constexpr std::array<Signature, 11> kBinarySignatures = {{
    {"PK\7\x08", "one part of a split zip archive"},
    {"7z\xBC\xAF", "a 7z archive"},
    {"Rar!\x1A", "a RAR archive"},
    {"\x04\x22\x4D\x18", "LZ4 data"},
    {"\x1F\x9D", "the output of compress"},
    {"LZIP\1", "lzip data"},
    {"\211Atoll", "a backup, which `atoll restore` reads"},
    {"$HDT", "HDT"},
    {"PAR1\x15", "Parquet"},
    {"%PDF-", "a PDF file"},
    {"\xD0\xCF\x11\xE0", "an Office document"},
}};

bool Contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string_view SkipWhitespace(std::string_view text) {
  return ToStd(absl::StripLeadingAsciiWhitespace(ToAbsl(text)));
}

// What follows the first `mark`, or nothing.
std::string_view After(std::string_view text, std::string_view mark) {
  const size_t found = text.find(mark);
  return found == std::string_view::npos ? "" : text.substr(found + mark.size());
}

// The text from the root element's name on, past the declarations and comments before it.
std::string_view XmlRoot(std::string_view head) {
  while (true) {
    head = After(head, "<");
    if (!head.starts_with('!') && !head.starts_with('?')) return head;
    if (head.starts_with("!--")) head = After(head, "-->");
  }
}

bool StartsWithTag(std::string_view text, std::string_view name) {
  return text.size() > name.size() && absl::StartsWithIgnoreCase(ToAbsl(text), ToAbsl(name)) &&
         absl::ascii_isspace(text[name.size()]);
}

std::string_view DescribeForeignXml(std::string_view head) {
  const std::string_view root = XmlRoot(head);
  if (StartsWithTag(root, "html") || root.starts_with("html>")) return "HTML";
  if (StartsWithTag(root, "sparql")) return "SPARQL results in XML";
  if (StartsWithTag(root, "TriX")) return "TriX";
  const bool owl = Contains(root, "ontologyIRI=") || Contains(root, "<Prefix ") ||
                   Contains(root, "<Declaration>");
  return owl && StartsWithTag(root, "Ontology") ? "OWL/XML" : "";
}

bool LooksLikeHtml(std::string_view text) {
  if (!text.starts_with('<')) return false;
  const std::string lower = absl::AsciiStrToLower(ToAbsl(text.substr(0, 1000)));
  if (lower.starts_with("<!doctype html") || StartsWithTag(lower, "<html")) return true;
  return lower.starts_with("<html>") && (Contains(lower, "<head") || Contains(lower, "<body"));
}

// In TriG and Turtle, no string follows a "{" and no "{" follows a "[".
bool LooksLikeJson(std::string_view text) {
  if (text.starts_with('[')) text = SkipWhitespace(text.substr(1));
  return text.starts_with('{') && SkipWhitespace(text.substr(1)).starts_with('"');
}

// A row of headings, which no RDF starts with, and then a row with as many separators.
bool LooksLikeTable(std::string_view text) {
  const auto first_line = [](std::string_view lines) {
    return ToStd(absl::StripAsciiWhitespace(ToAbsl(lines.substr(0, lines.find_first_of("\r\n")))));
  };
  const std::string_view headings = first_line(text);
  const std::string_view row = first_line(SkipWhitespace(text.substr(headings.size())));
  if (headings.find_first_of(":<#[({") != std::string_view::npos) return false;
  return !row.ends_with('.') && std::ranges::any_of(",;\t"sv, [&](char separator) {
    const auto count = std::ranges::count(headings, separator);
    return count > 0 && count == std::ranges::count(row, separator);
  });
}

// The oldest form has no magic. Its header holds the sum of its own bytes, with spaces in that
// place.
bool StartsWithTarHeader(std::string_view head) {
  constexpr size_t kHeaderBytes = 512;
  constexpr size_t kMagicPlace = 257;
  constexpr size_t kSumPlace = 148;
  constexpr size_t kSumBytes = 8;
  if (head.size() < kMagicPlace) return false;
  const std::string_view magic = head.substr(kMagicPlace);
  if (magic.starts_with("ustar\0"sv) || magic.starts_with("ustar  \0"sv)) return true;
  if (head.size() < kHeaderBytes || magic[0] != '\0') return false;
  unsigned sum = 0;
  for (size_t i = 0; i < kHeaderBytes; ++i) {
    sum += i >= kSumPlace && i < kSumPlace + kSumBytes ? ' ' : static_cast<unsigned char>(head[i]);
  }
  const std::string_view digits = SkipWhitespace(head.substr(kSumPlace, kSumBytes));
  unsigned stated = 0;
  std::from_chars(digits.begin(), digits.end(), stated, 8);
  return stated == sum;
}

}  // namespace

std::optional<ArchiveKind> ArchiveKindOf(std::string_view head) {
  if (head.starts_with("PK\3\4") || head.starts_with("PK\5\6")) return ArchiveKind::kZip;
  return StartsWithTarHeader(head) ? std::optional(ArchiveKind::kTar) : std::nullopt;
}

std::string_view DescribeBinary(std::string_view head) {
  if (ArchiveKindOf(head)) return "an archive";
  for (const Signature& signature : kBinarySignatures) {
    if (head.starts_with(signature.bytes)) {
      return signature.description;
    }
  }
  return {};
}

std::string_view DescribeForeign(std::string_view head) {
  if (const std::string_view binary = DescribeBinary(head); !binary.empty()) return binary;
  const std::string_view text = SkipWhitespace(head);
  if (LooksLikeHtml(text)) return "HTML";
  if (LooksLikeXml(text)) return DescribeForeignXml(text);
  if (LooksLikeJson(text)) return Contains(text, "\"@") ? "JSON-LD" : "JSON";
  if (text.starts_with("Prefix(") || text.starts_with("Ontology(")) return "OWL functional syntax";
  if (text.starts_with("version https://git-lfs")) return "a Git LFS pointer";
  if (LooksLikeTable(text)) return "a table in CSV or TSV";
  return text.starts_with("{\\rtf") ? "rich text (RTF)" : "";
}

bool LooksLikeBinary(std::string_view head) {
  constexpr std::string_view kStartsOfRdf = "<_@#[({PpBbGg";
  const std::string_view text = SkipWhitespace(head).substr(0, 1000);
  const size_t controls = std::ranges::count_if(
      text, [](char byte) { return absl::ascii_iscntrl(byte) && !absl::ascii_isspace(byte); });
  return 20 * controls > text.size() && kStartsOfRdf.find(text[0]) == std::string_view::npos &&
         !text.starts_with(kByteOrderMark);
}

bool LooksLikeXml(std::string_view head) {
  std::string_view text = SkipWhitespace(head);
  if (StartsWithTag(text, "<?xml") || StartsWithTag(text, "<!DOCTYPE")) return true;
  if (text.starts_with("<!--")) return true;
  if (!text.starts_with('<')) return false;
  // An IRI holds no space, and a root element needs one before its namespaces.
  const std::string_view tag = text.substr(1, text.find('>'));
  const size_t name = LocalNameLength(tag);
  return name < tag.size() && absl::ascii_isspace(tag[name]) && Contains(tag, "xmlns");
}

bool MayBeRdfXml(std::string_view head) {
  return Contains(head, rdf::kNamespace) || !Contains(XmlRoot(head), ">");
}

std::string_view XmlEncoding(std::string_view head) {
  head = SkipWhitespace(head);
  if (!StartsWithTag(head, "<?xml")) return {};
  const std::string_view declaration = head.substr(0, head.find('>'));
  const std::string_view value = SkipWhitespace(After(After(declaration, "encoding"), "="));
  if (value.empty()) return {};
  const std::string_view name = value.substr(1, value.find(value[0], 1) - 1);
  // A declaration that can be read as ASCII is not in UTF-16, whatever its writer put there.
  return absl::StartsWithIgnoreCase(ToAbsl(name), "UTF-16") ? "" : name;
}

}  // namespace atl
