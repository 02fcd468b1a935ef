#include "common/rdf/read/xml/rdf_names.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

constexpr std::array<std::string_view, 10> kSyntaxNames = {
    "RDF",    "ID",       "about",     "parseType",       "resource",
    "nodeID", "datatype", "aboutEach", "aboutEachPrefix", "bagID"};

// The first specification wrote these attributes with no prefix.
constexpr std::array<std::string_view, 5> kUnprefixedNames = {"ID", "about", "resource",
                                                              "parseType", "type"};

using Field = std::optional<std::string_view> RdfAttributes::*;

constexpr std::array<std::pair<std::string_view, Field>, 6> kFields = {{
    {"ID", &RdfAttributes::id},
    {"about", &RdfAttributes::about},
    {"nodeID", &RdfAttributes::node_id},
    {"resource", &RdfAttributes::resource},
    {"datatype", &RdfAttributes::datatype},
    {"parseType", &RdfAttributes::parse_type},
}};

bool IsAmong(std::span<const std::string_view> names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool IsReservedByXml(const XmlName& name) {
  return absl::StartsWithIgnoreCase(ToAbsl(name.prefix.empty() ? name.local : name.prefix), "xml");
}

bool IsNcName(std::string_view text) {
  if (!IsPnCharsU(DecodeUtf8(text).value)) return false;
  while (!text.empty()) {
    const CodePoint next = DecodeUtf8(text);
    if (!IsPnChars(next.value) && next.value != '.') return false;
    text.remove_prefix(next.size);
  }
  return true;
}

absl::Status CheckValues(const RdfAttributes& attributes) {
  for (const std::optional<std::string_view>& name : {attributes.id, attributes.node_id}) {
    if (name && !IsNcName(*name)) {
      return absl::InvalidArgumentError(
          Cat(QuoteForMessage(*name), " is not an XML name, as rdf:ID and rdf:nodeID must be"));
    }
  }
  const std::string_view language = attributes.language.value_or("");
  if (LanguageTagLength(language) == language.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      Cat(QuoteForMessage(language), " is not a language tag, such as en or en-GB"));
}

}  // namespace

bool IsRdfName(const XmlName& name, std::string_view local) {
  return name.local == local && name.space == rdf::kNamespace;
}

absl::StatusOr<std::string> IriOfName(const XmlName& name, NameRole role) {
  constexpr std::array<std::string_view, 3> kRoles = {"a node element", "a property element",
                                                      "an attribute"};
  const std::string_view role_name = kRoles[static_cast<size_t>(role)];
  if (name.space.empty()) {
    return absl::InvalidArgumentError(
        Cat(QuoteForMessage(name.local), " has no namespace, which ", role_name, " needs"));
  }
  if (name.space == rdf::kNamespace &&
      (IsAmong(kSyntaxNames, name.local) || (name.local == "li" && role != NameRole::kProperty) ||
       (name.local == "Description" && role != NameRole::kNode))) {
    return absl::InvalidArgumentError(Cat("rdf:", name.local, " cannot be ", role_name));
  }
  return Cat(name.space, name.local);
}

absl::StatusOr<RdfAttributes> RdfAttributes::Of(std::span<const XmlAttribute> attributes) {
  RdfAttributes result;
  for (XmlAttribute attribute : attributes) {
    XmlName& name = attribute.name;
    if (IsReservedByXml(name)) {
      if (name.prefix == "xml" && name.local == "base") result.base = attribute.value;
      if (name.prefix == "xml" && name.local == "lang") result.language = attribute.value;
      continue;
    }
    if (name.space.empty() && IsAmong(kUnprefixedNames, name.local)) name.space = rdf::kNamespace;
    const auto* field = std::find_if(kFields.begin(), kFields.end(), [&name](const auto& entry) {
      return IsRdfName(name, entry.first);
    });
    if (field == kFields.end()) {
      result.properties.push_back(attribute);
    } else if (std::exchange(result.*field->second, attribute.value)) {
      return absl::InvalidArgumentError(Cat("rdf:", name.local, " is given twice"));
    }
  }
  RETURN_IF_ERROR(CheckValues(result));
  return result;
}

}  // namespace atl
