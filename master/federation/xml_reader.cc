#include <expat.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "common/base/memory/raw_vector.h"
#include "common/base/status.h"
#include "master/federation/result_builder.h"
#include "master/federation/result_readers.h"

namespace atl {
namespace {

// Expat joins a namespace and a local name with this.
constexpr char kSeparator = ' ';
constexpr std::string_view kXmlLang = "http://www.w3.org/XML/1998/namespace lang";

enum class Element : uint8_t {
  kNone,
  kSparql,
  kHead,
  kVariable,
  kLink,
  kBoolean,
  kResults,
  kResult,
  kBinding,
  kUri,
  kBnode,
  kLiteral,
  kUnbound,
};

struct Nesting {
  Element parent;
  std::string_view name;
  Element child;
};

constexpr auto kNestings = std::to_array<Nesting>({
    {Element::kResult, "binding", Element::kBinding},
    {Element::kBinding, "uri", Element::kUri},
    {Element::kBinding, "literal", Element::kLiteral},
    {Element::kBinding, "bnode", Element::kBnode},
    {Element::kBinding, "unbound", Element::kUnbound},  // From the drafts; still met.
    {Element::kResults, "result", Element::kResult},
    {Element::kNone, "sparql", Element::kSparql},
    {Element::kSparql, "head", Element::kHead},
    {Element::kSparql, "results", Element::kResults},
    {Element::kSparql, "boolean", Element::kBoolean},
    {Element::kHead, "variable", Element::kVariable},
    {Element::kHead, "link", Element::kLink},
});

// Empty if it is absent. `attributes` alternates names and values, and ends with null.
std::string_view Attribute(const char** attributes, std::string_view name) {
  for (; *attributes != nullptr; attributes += 2) {
    if (*attributes == name) return attributes[1];
  }
  return {};
}

class XmlReader {
 public:
  explicit XmlReader(ResultSink& sink) : builder_(sink) {}

  absl::Status Read(ByteSource& bytes) {
    if (parser_ == nullptr) return absl::ResourceExhaustedError("no memory for an XML parser");
    SetHandlers();
    RawVector<char> buffer(size_t{64} << 10);
    for (bool last = false; !last;) {
      ASSIGN_OR_RETURN(const size_t size, bytes.Read(buffer.data(), buffer.size()));
      last = size == 0;
      if (XML_Parse(parser_.get(), buffer.data(), static_cast<int>(size), last ? 1 : 0) !=
          XML_STATUS_OK) {
        RETURN_IF_ERROR(status_);
        return Malformed(XML_ErrorString(XML_GetErrorCode(parser_.get())));
      }
    }
    return builder_.Finish();
  }

 private:
  // Expat may call a few more handlers after it is told to stop.
  template <auto kHandler, typename... Arguments>
  static void Dispatch(void* context, Arguments... arguments) {
    auto& reader = *static_cast<XmlReader*>(context);
    if (!reader.status_.ok()) return;
    reader.status_ = (reader.*kHandler)(arguments...);
    if (!reader.status_.ok()) XML_StopParser(reader.parser_.get(), XML_FALSE);
  }

  void SetHandlers() {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), Dispatch<&XmlReader::Open>, Dispatch<&XmlReader::Close>);
    XML_SetCharacterDataHandler(parser_.get(), Dispatch<&XmlReader::AddText>);
    XML_SetStartDoctypeDeclHandler(parser_.get(), Dispatch<&XmlReader::RefuseDoctype>);
  }

  absl::Status Open(const char* expanded_name, const char** attributes) {
    std::string_view name = expanded_name;
    name.remove_prefix(name.rfind(kSeparator) + 1);
    const auto* nesting = std::find_if(kNestings.begin(), kNestings.end(), [&](const Nesting& one) {
      return one.parent == open_.back() && one.name == name;
    });
    if (nesting == kNestings.end()) return Malformed(Cat("unexpected element <", name, ">"));
    open_.push_back(nesting->child);
    text_.clear();
    switch (nesting->child) {
      case Element::kVariable:
        return builder_.AddVariable(Attribute(attributes, "name"));
      case Element::kResults:
        return builder_.BeginSolutions();
      case Element::kBinding:
        variable_ = Attribute(attributes, "name");
        break;
      case Element::kLiteral:
        datatype_ = Attribute(attributes, "datatype");
        language_ = Attribute(attributes, kXmlLang);
        break;
      default:
        break;
    }
    return absl::OkStatus();
  }

  absl::Status Close(const char* /*name*/) {
    const Element element = open_.back();
    open_.pop_back();
    switch (element) {
      case Element::kHead:
        builder_.EndHead();
        break;
      case Element::kBoolean:
        return CloseBoolean();
      case Element::kResult:
        return builder_.EndSolution();
      case Element::kUri:
        builder_.Bind(variable_, TermView::Iri(text_));
        break;
      case Element::kBnode:
        builder_.Bind(variable_, TermView::Blank(text_));
        break;
      case Element::kLiteral:
        builder_.Bind(variable_, {TermKind::kLiteral, text_, datatype_, language_});
        break;
      default:
        break;
    }
    return absl::OkStatus();
  }

  absl::Status CloseBoolean() {
    absl::StripAsciiWhitespace(&text_);
    if (text_ == "true" || text_ == "1") return builder_.SetBoolean(true);
    if (text_ == "false" || text_ == "0") return builder_.SetBoolean(false);
    return Malformed("<boolean> is neither true nor false");
  }

  absl::Status AddText(const char* text, int size) {
    text_.append(text, static_cast<size_t>(size));
    return absl::OkStatus();
  }

  // Entities could name files, or expand without bound.
  absl::Status RefuseDoctype(const char* /*name*/, const char* /*system_id*/,
                             const char* /*public_id*/, int /*has_subset*/) {
    return Malformed("a DOCTYPE is not allowed");
  }

  absl::Status Malformed(std::string_view cause) const {
    return absl::InvalidArgumentError(
        Cat("bad XML results at line ", XML_GetCurrentLineNumber(parser_.get()), ", column ",
            XML_GetCurrentColumnNumber(parser_.get()) + 1, ": ", cause));
  }

  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{
      XML_ParserCreateNS(nullptr, kSeparator), XML_ParserFree};
  ResultBuilder builder_;
  absl::Status status_;
  std::vector<Element> open_ = {Element::kNone};
  std::string variable_;
  std::string text_;
  std::string datatype_;
  std::string language_;
};

}  // namespace

absl::Status ReadXmlResults(ByteSource& bytes, ResultSink& sink) {
  return XmlReader(sink).Read(bytes);
}

}  // namespace atl
