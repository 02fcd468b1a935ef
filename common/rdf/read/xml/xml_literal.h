#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/rdf/read/xml/xml_events.h"

namespace atl {

// Writes the content of an rdf:parseType="Literal" element as exclusive canonical XML, with
// comments (https://www.w3.org/TR/xml-exc-c14n/).
class XmlLiteral {
 public:
  // Sorts `attributes`.
  void StartElement(const XmlName& name, std::span<XmlAttribute> attributes);
  void EndElement(const XmlName& name);
  void Text(std::string_view text);
  void Comment(std::string_view text);
  void Instruction(std::string_view target, std::string_view data);

  size_t depth() const { return declared_prefixes_.size(); }
  const std::string& text() const { return text_; }

 private:
  void AppendName(const XmlName& name);
  void AppendValue(std::string_view value);
  void AppendEscaped(std::string_view text, std::string_view special);

  std::string text_;
  std::map<std::string, std::vector<std::string>> namespaces_;  // By prefix, the innermost last.
  std::vector<std::vector<std::string>> declared_prefixes_;     // By each open element.
};

}  // namespace atl
