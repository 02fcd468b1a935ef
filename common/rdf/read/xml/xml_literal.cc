#include "common/rdf/read/xml/xml_literal.h"

#include <algorithm>
#include <array>
#include <tuple>

namespace atl {

void XmlLiteral::StartElement(const XmlName& name, std::span<XmlAttribute> attributes) {
  std::map<std::string, std::string_view> used = {{std::string(name.prefix), name.space}};
  for (const XmlAttribute& attribute : attributes) {
    if (!attribute.name.prefix.empty()) used.emplace(attribute.name.prefix, attribute.name.space);
  }
  text_.push_back('<');
  AppendName(name);
  declared_prefixes_.emplace_back();
  for (const auto& [prefix, space] : used) {
    std::vector<std::string>& outer = namespaces_[prefix];
    if (prefix == "xml" || (outer.empty() ? space.empty() : outer.back() == space)) continue;
    outer.emplace_back(space);
    declared_prefixes_.back().push_back(prefix);
    text_.append(prefix.empty() ? " xmlns" : " xmlns:").append(prefix);
    AppendValue(space);
  }
  std::sort(attributes.begin(), attributes.end(), [](const auto& left, const auto& right) {
    return std::tie(left.name.space, left.name.local) <
           std::tie(right.name.space, right.name.local);
  });
  for (const XmlAttribute& attribute : attributes) {
    text_.push_back(' ');
    AppendName(attribute.name);
    AppendValue(attribute.value);
  }
  text_.push_back('>');
}

void XmlLiteral::EndElement(const XmlName& name) {
  for (const std::string& prefix : declared_prefixes_.back()) namespaces_[prefix].pop_back();
  declared_prefixes_.pop_back();
  text_.append("</");
  AppendName(name);
  text_.push_back('>');
}

void XmlLiteral::Text(std::string_view text) { AppendEscaped(text, "&<>\r"); }

void XmlLiteral::Comment(std::string_view text) { text_.append("<!--").append(text).append("-->"); }

void XmlLiteral::Instruction(std::string_view target, std::string_view data) {
  text_.append("<?").append(target).append(data.empty() ? "" : " ").append(data).append("?>");
}

void XmlLiteral::AppendName(const XmlName& name) {
  text_.append(name.prefix).append(name.prefix.empty() ? "" : ":").append(name.local);
}

void XmlLiteral::AppendValue(std::string_view value) {
  text_.append("=\"");
  AppendEscaped(value, "&<\"\t\n\r");
  text_.push_back('"');
}

void XmlLiteral::AppendEscaped(std::string_view text, std::string_view special) {
  constexpr std::string_view kCharacters = "&<>\"\t\n\r";
  constexpr std::array<std::string_view, 7> kReferences = {"&amp;", "&lt;",  "&gt;", "&quot;",
                                                           "&#x9;", "&#xA;", "&#xD;"};
  for (size_t next = 0; (next = text.find_first_of(special)) != std::string_view::npos;) {
    text_.append(text.substr(0, next)).append(kReferences[kCharacters.find(text[next])]);
    text.remove_prefix(next + 1);
  }
  text_.append(text);
}

}  // namespace atl
