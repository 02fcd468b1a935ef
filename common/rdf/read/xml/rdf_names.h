#pragma once

// Which names RDF/XML allows where
// (https://www.w3.org/TR/rdf-syntax-grammar/#section-Infoset-Grammar).

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/read/xml/xml_events.h"

namespace atl {

enum class NameRole { kNode, kProperty, kAttribute };

bool IsRdfName(const XmlName& name, std::string_view local);

// The IRI that a name stands for, if it may have this role.
absl::StatusOr<std::string> IriOfName(const XmlName& name, NameRole role);

// An element's attributes, by what they mean.
struct RdfAttributes {
  static absl::StatusOr<RdfAttributes> Of(std::span<const XmlAttribute> attributes);

  std::optional<std::string_view> base;
  std::optional<std::string_view> language;
  std::optional<std::string_view> id;
  std::optional<std::string_view> about;
  std::optional<std::string_view> node_id;
  std::optional<std::string_view> resource;
  std::optional<std::string_view> datatype;
  std::optional<std::string_view> parse_type;
  std::vector<XmlAttribute> properties;
};

}  // namespace atl
