#include "common/rdf/read/input/appearance.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

using std::string_view_literals::operator""sv;

struct Signature {
  size_t offset;
  std::string_view bytes;
  std::string_view description;
};

constexpr std::array<Signature, 13> kBinarySignatures = {{
    {0, "PK\3\4", "a zip archive"},
    {0, "PK\5\6", "a zip archive"},
    {257, "ustar\0"sv, "a tar archive"},
    {257, "ustar  \0"sv, "a tar archive"},
    {0, "7z\xBC\xAF", "a 7z archive"},
    {0, "Rar!\x1A", "a RAR archive"},
    {0, "\x04\x22\x4D\x18", "LZ4 data"},
    {0, "\x1F\x9D", "the output of compress"},
    {0, "LZIP\1", "lzip data"},
    {0, "$HDT", "HDT"},
    {0, "PAR1\x15", "Parquet"},
    {0, "%PDF-", "a PDF file"},
    {0, "\xD0\xCF\x11\xE0", "an Office document"},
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

}  // namespace

std::string_view DescribeBinary(std::string_view head) {
  for (const Signature& signature : kBinarySignatures) {
    if (head.substr(std::min(signature.offset, head.size())).starts_with(signature.bytes)) {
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
  return text.starts_with("{\\rtf") ? "rich text (RTF)" : "";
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
