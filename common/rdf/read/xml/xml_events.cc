#include "common/rdf/read/xml/xml_events.h"

#include <expat.h>

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/faults.h"

namespace atl {
namespace {

constexpr char kNameSeparator = '\1';  // XML cannot hold it.
constexpr size_t kPieceBytes = 64 << 10;
constexpr size_t kLargestPieceBytes = 128 << 20;

// Expat expands entities by recursion, so a chain of them must stay short.
constexpr int kMostNestingEntities = 200;

// Expat gives "local", "space|local" or "space|local|prefix".
XmlName SplitName(std::string_view name) {
  const size_t first = name.find(kNameSeparator);
  if (first == std::string_view::npos) return {.local = name};
  const std::string_view rest = name.substr(first + 1);
  const std::string_view local = rest.substr(0, rest.find(kNameSeparator));
  return {name.substr(0, first), local, rest.substr(std::min(local.size() + 1, rest.size()))};
}

// Expat cuts text where a piece ends, which must not depend on how the source gives its bytes.
absl::StatusOr<size_t> Fill(TextInput& input, char* buffer, size_t capacity) {
  size_t size = 0;
  for (size_t got = 1; got > 0 && size < capacity; size += got) {
    ASSIGN_OR_RETURN(got, input.Read(buffer + size, capacity - size));
  }
  return size;
}

class ExpatReader {
 public:
  ExpatReader(std::string_view name, XmlHandler& handler, const ReadOptions& options)
      : name_(name), handler_(handler), options_(options) {}

  absl::Status Read(TextInput& input) {
    if (parser_ == nullptr) return At(name_, absl::ResourceExhaustedError("out of memory"));
    ConnectContent();
    ConnectEntities();
    for (bool last = false; !last;) {
      // Expat parses a tag from its start for each piece of it, so pieces grow with a long one.
      const size_t wanted = std::clamp(bytes_since_event_, kPieceBytes, kLargestPieceBytes);
      auto* buffer = static_cast<char*>(XML_GetBuffer(parser_.get(), static_cast<int>(wanted)));
      if (buffer == nullptr) return Placed(ExpatCause());
      ASSIGN_OR_RETURN(const size_t size, Fill(input, buffer, wanted));
      last = size == 0;
      if (last && !input.encoding_fault().empty()) return Placed(input.encoding_fault());
      bytes_since_event_ += size;
      if (XML_ParseBuffer(parser_.get(), static_cast<int>(size), last ? 1 : 0) != XML_STATUS_OK) {
        return status_.ok() ? Placed(ExpatCause()) : status_;
      }
      if (bytes_since_event_ > options_.max_statement_bytes) {
        return Placed(TooLongCause("tag", options_.max_statement_bytes));
      }
    }
    return absl::OkStatus();
  }

 private:
  enum class Event { kStart, kEnd, kText, kOther };

  static ExpatReader& Self(void* self) { return *static_cast<ExpatReader*>(self); }

  void ConnectContent() {
    XML_Parser parser = parser_.get();
    XML_SetUserData(parser, this);
    XML_SetReturnNSTriplet(parser, 1);
    XML_SetStartNamespaceDeclHandler(parser, [](void* self, const char* name, const char* iri) {
      const auto& on_prefix = Self(self).options_.on_prefix;
      if (on_prefix && name != nullptr && iri != nullptr) on_prefix(name, iri);
    });
    XML_SetStartElementHandler(parser, [](void* self, const char* name, const char** attributes) {
      Self(self).Dispatch(Event::kStart, [&](XmlHandler& handler) {
        return handler.StartElement(SplitName(name), Self(self).SplitAttributes(attributes));
      });
    });
    XML_SetEndElementHandler(parser, [](void* self, const char* name) {
      Self(self).Dispatch(Event::kEnd,
                          [&](XmlHandler& handler) { return handler.EndElement(SplitName(name)); });
    });
    XML_SetCharacterDataHandler(parser, [](void* self, const char* text, int size) {
      Self(self).Dispatch(Event::kText, [&](XmlHandler& handler) {
        return handler.Text({text, text + size});
      });
    });
    XML_SetCommentHandler(parser, [](void* self, const char* text) {
      Self(self).Dispatch(Event::kOther,
                          [&](XmlHandler& handler) { return handler.Comment(text); });
    });
    XML_SetProcessingInstructionHandler(parser, [](void* self, const char* name, const char* data) {
      Self(self).Dispatch(Event::kOther,
                          [&](XmlHandler& handler) { return handler.Instruction(name, data); });
    });
  }

  // Left alone, Expat drops each reference to an entity that it has not read, without a word.
  void ConnectEntities() {
    XML_Parser parser = parser_.get();
    XML_SetNotStandaloneHandler(parser, [](void* self) -> int {
      Self(self).Stop(Self(self).Placed(
          "external DTDs and parameter entities are never read: declare the entities in the "
          "DOCTYPE itself, or put standalone=\"yes\" in the XML declaration"));
      return XML_STATUS_ERROR;
    });
    XML_SetExternalEntityRefHandler(parser, [](XML_Parser from, auto... /*entity*/) -> int {
      ExpatReader& self = Self(XML_GetUserData(from));
      self.Stop(self.Placed("external entities are never read: put the text in the document"));
      return XML_STATUS_ERROR;
    });
    XML_SetEntityDeclHandler(parser, [](void* self, const char* /*name*/, int /*is_parameter*/,
                                        const char* value, int size, auto... /*external*/) {
      if (value != nullptr) Self(self).CountEntity({value, value + size});
    });
  }

  void CountEntity(std::string_view value) {
    if (value.find('&') != std::string_view::npos && ++nesting_entities_ > kMostNestingEntities) {
      Stop(Placed(Cat("more than ", kMostNestingEntities, " entities refer to other entities")));
    }
  }

  std::span<XmlAttribute> SplitAttributes(const char** attributes) {
    attributes_.clear();
    for (; *attributes != nullptr; attributes += 2) {
      attributes_.push_back({SplitName(attributes[0]), attributes[1]});
    }
    return attributes_;
  }

  // Expat may send a few more events after it is told to stop.
  template <typename Call>
  void Dispatch(Event event, Call call) {
    if (!status_.ok()) return;
    bytes_since_event_ = 0;
    const absl::Status result = Handle(event, call);
    if (!result.ok()) Stop(result);
  }

  absl::Status Handle(Event event, absl::FunctionRef<absl::Status(XmlHandler&)> call) {
    const size_t depth_before = depth_;
    if (event == Event::kEnd) --depth_;
    if (event == Event::kStart && ++depth_ > options_.max_nesting) {
      return Placed(TooDeepCause(options_.max_nesting));
    }
    if (skipped_) {
      if (skipped_depth_ == XmlHandler::kOnlyText ? event == Event::kText
                                                  : depth_before >= skipped_depth_) {
        KeepSkippedText();
        return absl::OkStatus();
      }
      RETURN_IF_ERROR(options_.skip(*std::exchange(skipped_, std::nullopt)));
    }
    const absl::Status handled = call(handler_);
    return handled.ok() ? handler_.Deliver() : Skip(Placed(ToStd(handled.message())));
  }

  absl::Status Skip(absl::Status fault) {
    const std::optional<size_t> depth = options_.skip ? handler_.Abandon() : std::nullopt;
    if (!depth) return fault;
    skipped_depth_ = *depth;
    skipped_ = SkippedStatement{std::string(fault.message())};
    KeepSkippedText();
    return handler_.Deliver();
  }

  // Adds the markup of the current event.
  void KeepSkippedText() {
    int offset = 0;
    int size = 0;
    const char* context = XML_GetInputContext(parser_.get(), &offset, &size);
    if (context == nullptr) return;
    const std::string_view markup =
        std::string_view(context, size).substr(offset, XML_GetCurrentByteCount(parser_.get()));
    skipped_->text.append(markup.substr(0, kMaxSkippedTextBytes - skipped_->text.size()));
  }

  void Stop(const absl::Status& status) {
    status_.Update(status);
    XML_StopParser(parser_.get(), /*resumable=*/XML_FALSE);
  }

  absl::Status Placed(std::string_view cause) const {
    const TextPosition position = {XML_GetCurrentLineNumber(parser_.get()),
                                   XML_GetCurrentColumnNumber(parser_.get()) + 1};
    return SyntaxErrorAt(name_, position, cause);
  }

  std::string ExpatCause() const {
    const XML_Error code = XML_GetErrorCode(parser_.get());
    if (code == XML_ERROR_NO_ELEMENTS) return "the XML ends before its root element is complete";
    int offset = 0;
    int size = 0;
    const char* context = XML_GetInputContext(parser_.get(), &offset, &size);
    if (code == XML_ERROR_INVALID_TOKEN && context != nullptr && offset < size) {
      const std::string_view text(context + offset, context + size);
      if (DecodeUtf8(text).size == 0) return NotUtf8Cause(text);
    }
    return Cat("invalid XML: ", XML_ErrorString(code));
  }

  std::string_view name_;
  XmlHandler& handler_;
  const ReadOptions& options_;
  // The input is UTF-8 by now, whatever its declaration says.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{
      XML_ParserCreateNS("UTF-8", kNameSeparator), XML_ParserFree};
  std::vector<XmlAttribute> attributes_;
  size_t bytes_since_event_ = 0;
  int nesting_entities_ = 0;
  size_t depth_ = 0;
  std::optional<SkippedStatement> skipped_;  // Until its end has gone by.
  size_t skipped_depth_ = 0;
  absl::Status status_;
};

}  // namespace

absl::Status ReadXml(std::string_view name, TextInput& input, XmlHandler& handler,
                     const ReadOptions& options) {
  return ExpatReader(name, handler, options).Read(input);
}

}  // namespace atl
