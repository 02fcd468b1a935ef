#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/read/input/text_input.h"
#include "common/rdf/read/reader.h"

namespace atl {

struct XmlName {
  std::string_view space;  // The namespace's IRI. May be empty, as may the prefix.
  std::string_view local;
  std::string_view prefix;
};

struct XmlAttribute {
  XmlName name;
  std::string_view value;
};

// A failure of any of the events is a syntax error, which gets its place from the XML parser.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;

  virtual absl::Status StartElement(const XmlName& name, std::span<XmlAttribute> attributes) = 0;
  virtual absl::Status EndElement(const XmlName& name) = 0;
  virtual absl::Status Text(std::string_view text) = 0;
  virtual absl::Status Comment(std::string_view text) = 0;
  virtual absl::Status Instruction(std::string_view target, std::string_view data) = 0;

  // When faults are skipped, called after an event fails. It forgets the open element that holds
  // the fault, and gives that element's depth, the root's being 1: no more of it will come. Gives
  // kOnlyText if it can do without the text that failed, and nothing if it cannot go on.
  static constexpr size_t kOnlyText = static_cast<size_t>(-1);
  virtual std::optional<size_t> Abandon() = 0;

  // Called after each event. Its failure is returned unchanged.
  virtual absl::Status Deliver() = 0;
};

// Parses XML with namespaces. It opens no file and no connection: a document that depends on an
// external entity or DTD is refused, as is one whose entities, past 8 MiB, expand it a hundredfold.
absl::Status ReadXml(std::string_view name, TextInput& input, XmlHandler& handler,
                     const ReadOptions& options);

}  // namespace atl
