// The grammar is our own, over Expat. Raptor 2.0.15 changes the literals of property attributes,
// beyond repair: it drops their xml:lang and collapses their spaces.

#include "common/rdf/read/xml/rdf_xml.h"

#include <algorithm>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/read/quad_batch.h"
#include "common/rdf/read/xml/rdf_names.h"
#include "common/rdf/read/xml/xml_events.h"
#include "common/rdf/read/xml/xml_literal.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

// A repeated rdf:ID is an error but does no harm, so the search for one stays within bounded
// memory.
constexpr size_t kRememberedIdBytes = 8 << 20;

// When faults are skipped, no more than this is held back. A later fault of an element that began
// before then fails the document.
constexpr size_t kMostWaitingQuads = 100'000;
constexpr size_t kMostWaitingBytes = 64 << 20;

absl::Status Fault(std::string_view cause) { return absl::InvalidArgumentError(ToAbsl(cause)); }

Term RdfTerm(std::string_view local) { return Term(TermView::Iri(Cat(rdf::kNamespace, local))); }

std::string_view Trimmed(std::string_view text) {
  return ToStd(absl::StripAsciiWhitespace(ToAbsl(text)));
}

enum class Content { kNodes, kProperties, kTextOrNode, kItems, kXml, kNothing };

// An open element. That of a property holds its statement, whose object may be still to come.
struct Element {
  std::shared_ptr<const std::string> base;
  std::shared_ptr<const std::string> language;
  size_t held_bytes = 0;  // By this element and those around it.
  Content content = Content::kNodes;
  Term subject;
  Term predicate;
  Term reification;  // The statement's own IRI, from rdf:ID.
  std::string datatype;
  uint64_t members = 0;     // The rdf:li so far.
  uint64_t first_quad = 0;  // The number of quads before it.
  bool starts_statement = false;
  bool in_property = false;  // Or is one.
};

class RdfXmlParser final : public XmlHandler {
 public:
  RdfXmlParser(std::string_view base, QuadSink& sink, const ReadOptions& options)
      : options_(options), batch_(sink) {
    open_.push_back({std::make_shared<std::string>(base), std::make_shared<std::string>()});
  }

  absl::Status StartElement(const XmlName& name, std::span<XmlAttribute> attributes) override {
    if (InLiteral()) {
      literal_.StartElement(name, attributes);
      return CheckSize(literal_.text());
    }
    Element& parent = open_.back();
    Open();
    // Counted before any fault, so that the items after a skipped one keep their numbers.
    if (IsRdfName(name, "li")) ++parent.members;
    for (const XmlAttribute& attribute : attributes) RETURN_IF_ERROR(CheckSize(attribute.value));
    ASSIGN_OR_RETURN(const RdfAttributes sorted, RdfAttributes::Of(attributes));
    RETURN_IF_ERROR(SetBaseAndLanguage(sorted));
    if (open_.size() == 2 && IsRdfName(name, "RDF")) return absl::OkStatus();
    RETURN_IF_ERROR(parent.content == Content::kProperties ? StartProperty(name, sorted, parent)
                                                           : StartNode(name, sorted, parent));
    return CountHeldBytes();
  }

  absl::Status EndElement(const XmlName& name) override {
    if (literal_.depth() > 0) {
      literal_.EndElement(name);
      return CheckSize(literal_.text());
    }
    Element& element = open_.back();
    if (element.content == Content::kTextOrNode) {
      Complete(element, element.datatype.empty() ? TermView::Tagged(text_, *element.language)
                                                 : TermView::Typed(text_, element.datatype));
      text_.clear();
    } else if (element.content == Content::kXml) {
      Complete(element, TermView::Typed(literal_.text(), RdfTerm("XMLLiteral").value));
      literal_ = {};
    } else if (element.content == Content::kItems) {
      Complete(element, TermView::Iri(rdf::kNil));
    }
    open_.pop_back();
    at_element_end_ = true;
    return absl::OkStatus();
  }

  absl::Status Text(std::string_view text) override {
    if (InLiteral()) {
      literal_.Text(text);
      return CheckSize(literal_.text());
    }
    if (open_.back().content == Content::kTextOrNode) return CheckSize(text_.append(text));
    if (Trimmed(text).empty()) return absl::OkStatus();
    const Content content = open_.back().content;
    stray_text_ = content == Content::kNodes || content == Content::kProperties;
    return Fault(Cat("RDF/XML allows no text here, found ", QuoteForMessage(Trimmed(text))));
  }

  absl::Status Comment(std::string_view text) override {
    if (InLiteral()) literal_.Comment(text);
    return CheckSize(literal_.text());
  }

  absl::Status Instruction(std::string_view target, std::string_view data) override {
    if (InLiteral()) literal_.Instruction(target, data);
    return CheckSize(literal_.text());
  }

  // A statement is the innermost property element, or else the outermost node element.
  std::optional<size_t> Abandon() override {
    if (std::exchange(stray_text_, false)) return kOnlyText;
    size_t depth = open_.size() - 1;
    while (depth > 1 && !open_[depth].starts_statement) --depth;
    const uint64_t first_quad = open_[depth].first_quad;
    if (depth <= 1 || first_quad < flushed_quads_) return std::nullopt;
    batch_.Truncate(first_quad - flushed_quads_);
    open_.resize(depth);
    text_.clear();
    literal_ = {};
    at_element_end_ = true;
    return depth;
  }

  // When faults are skipped, quads wait for as long as their statement may yet be abandoned.
  absl::Status Deliver() override {
    const bool at_element_end = std::exchange(at_element_end_, false);
    if (!batch_.full()) return absl::OkStatus();
    const bool too_many =
        batch_.size() > kMostWaitingQuads || batch_.text_bytes() > kMostWaitingBytes;
    const bool settled = !open_.back().in_property;
    return !options_.skip || settled || (too_many && at_element_end) ? Flush() : absl::OkStatus();
  }

  absl::Status Flush() {
    flushed_quads_ += batch_.size();
    RETURN_IF_ERROR(batch_.Flush());
    batch_.Recycle([](auto /*move*/) {});
    return absl::OkStatus();
  }

 private:
  bool InLiteral() const { return open_.back().content == Content::kXml; }

  absl::Status CheckSize(std::string_view text) const {
    if (text.size() <= options_.max_term_bytes) return absl::OkStatus();
    return Fault(TooLongCause("term", options_.max_term_bytes));
  }

  void Open() {
    const Element& parent = open_.back();
    const bool is_property = parent.content == Content::kProperties;
    open_.push_back({.base = parent.base,
                     .language = parent.language,
                     .held_bytes = parent.held_bytes,
                     .first_quad = flushed_quads_ + batch_.size(),
                     .starts_statement = is_property || parent.content == Content::kNodes,
                     .in_property = is_property || parent.in_property});
  }

  absl::Status SetBaseAndLanguage(const RdfAttributes& attributes) {
    Element& element = open_.back();
    if (attributes.base) {
      ASSIGN_OR_RETURN(Term base, Resolve(*attributes.base));
      if (base.value.size() > kMaxBaseBytes) return Fault(TooLongCause("base", kMaxBaseBytes));
      element.held_bytes += base.value.size();
      element.base = std::make_shared<std::string>(std::move(base.value));
    }
    if (attributes.language) element.language = std::make_shared<std::string>(*attributes.language);
    return absl::OkStatus();
  }

  // A long base or namespace, repeated at each level, must not fill the memory.
  absl::Status CountHeldBytes() {
    Element& element = open_.back();
    element.held_bytes += element.subject.value.size() + element.predicate.value.size() +
                          element.reification.value.size();
    if (element.held_bytes <= options_.max_statement_bytes) return absl::OkStatus();
    return Fault(TooLongCause("nest of elements", options_.max_statement_bytes));
  }

  absl::Status StartNode(const XmlName& name, const RdfAttributes& attributes, Element& parent) {
    ASSIGN_OR_RETURN(const Term type, TermOfName(name, NameRole::kNode));
    if (attributes.resource || attributes.datatype || attributes.parse_type) {
      return Fault("only a property element can have rdf:resource, rdf:datatype or rdf:parseType");
    }
    if (attributes.id ? attributes.about || attributes.node_id
                      : attributes.about && attributes.node_id) {
      return Fault("a node element can have only one of rdf:ID, rdf:about and rdf:nodeID");
    }
    Element& node = open_.back();
    node.content = Content::kProperties;
    ASSIGN_OR_RETURN(node.subject, attributes.id ? ResolveId(*attributes.id)
                                                 : Resource(attributes.about, attributes.node_id));
    RETURN_IF_ERROR(Attach(node.subject, parent));
    if (!IsRdfName(name, "Description")) {
      Emit(node.subject, TermView::Iri(rdf::kType), type.view());
    }
    return EmitAttributes(node.subject, attributes);
  }

  absl::Status Attach(const Term& node, Element& parent) {
    if (parent.content == Content::kNodes) return absl::OkStatus();
    if (parent.content == Content::kItems) {
      Term cell = NewNode();
      Complete(parent, cell.view());
      Emit(cell, TermView::Iri(rdf::kFirst), node.view());
      parent.subject = std::move(cell);
      parent.predicate = Term(TermView::Iri(rdf::kRest));
      parent.reification = {};
      return absl::OkStatus();
    }
    if (parent.content == Content::kNothing || !parent.datatype.empty() ||
        !Trimmed(text_).empty()) {
      return Fault("this property has a value already: markup needs rdf:parseType=\"Literal\"");
    }
    text_.clear();
    Complete(parent, node.view());
    parent.content = Content::kNothing;
    return absl::OkStatus();
  }

  absl::Status StartProperty(const XmlName& name, const RdfAttributes& attributes,
                             const Element& node) {
    Element& property = open_.back();
    property.subject = node.subject;
    ASSIGN_OR_RETURN(property.predicate, IsRdfName(name, "li")
                                             ? RdfTerm(Cat("_", node.members))
                                             : TermOfName(name, NameRole::kProperty));
    if (attributes.about) return Fault("a property element cannot have rdf:about");
    if (attributes.id) {
      ASSIGN_OR_RETURN(property.reification, ResolveId(*attributes.id));
    }
    const bool has_node =
        attributes.resource || attributes.node_id || !attributes.properties.empty();
    if ((attributes.resource && attributes.node_id) ||
        (attributes.parse_type ? has_node || attributes.datatype
                               : has_node && attributes.datatype)) {
      return Fault("the attributes of this property element give it two kinds of value");
    }
    if (has_node) {
      ASSIGN_OR_RETURN(const Term object, Resource(attributes.resource, attributes.node_id));
      Complete(property, object.view());
      property.content = Content::kNothing;
      return EmitAttributes(object, attributes);
    }
    return AwaitObject(attributes, property);
  }

  absl::Status AwaitObject(const RdfAttributes& attributes, Element& property) {
    if (attributes.parse_type == "Resource") {
      Term object = NewNode();
      Complete(property, object.view());
      property.subject = std::move(object);
      property.content = Content::kProperties;
    } else if (attributes.parse_type) {
      property.content = attributes.parse_type == "Collection" ? Content::kItems : Content::kXml;
    } else {
      property.content = Content::kTextOrNode;
    }
    if (attributes.datatype) {
      ASSIGN_OR_RETURN(Term datatype, Resolve(*attributes.datatype));
      property.datatype = std::move(datatype.value);
    }
    return absl::OkStatus();
  }

  absl::Status EmitAttributes(const Term& subject, const RdfAttributes& attributes) {
    if (attributes.properties.empty()) return absl::OkStatus();
    // Kept once, since there may be any number of attributes before the next flush.
    const TermView kept = batch_.Keep(subject.view());
    const std::string_view language = batch_.Keep(*open_.back().language);
    for (const XmlAttribute& attribute : attributes.properties) {
      ASSIGN_OR_RETURN(const Term predicate, TermOfName(attribute.name, NameRole::kAttribute));
      TermView object = TermView::Tagged(batch_.Keep(attribute.value), language);
      if (predicate.value == rdf::kType) {
        ASSIGN_OR_RETURN(const Term type, Resolve(attribute.value));
        object = batch_.Keep(type.view());
      }
      batch_.Append() = {kept, batch_.Keep(predicate.view()), object};
    }
    return absl::OkStatus();
  }

  void Complete(const Element& property, const TermView& object) {
    Emit(property.subject, property.predicate.view(), object);
    const Term& statement = property.reification;
    if (!statement.view().bound()) return;
    Emit(statement, TermView::Iri(rdf::kType), RdfTerm("Statement").view());
    Emit(statement, RdfTerm("subject").view(), property.subject.view());
    Emit(statement, RdfTerm("predicate").view(), property.predicate.view());
    Emit(statement, RdfTerm("object").view(), object);
  }

  void Emit(const Term& subject, const TermView& predicate, const TermView& object) {
    batch_.Append() = {batch_.Keep(subject.view()), batch_.Keep(predicate), batch_.Keep(object)};
  }

  absl::StatusOr<Term> Resolve(std::string_view reference) const {
    const auto* forbidden = std::find_if(reference.begin(), reference.end(), [](char byte) {
      return !IsToleratedInIri(static_cast<unsigned char>(byte));
    });
    if (forbidden != reference.end()) {
      return Fault(Cat(QuoteForMessage(reference), ": ", ForbiddenInIriCause({forbidden, 1})));
    }
    const std::string& base = *open_.back().base;
    if (base.empty() && !IsAbsoluteIri(reference)) return Fault(NoBaseCause(reference));
    Term iri(TermView::Iri(ResolveIri(base, reference)));
    RETURN_IF_ERROR(CheckSize(iri.value));
    return iri;
  }

  absl::StatusOr<Term> ResolveId(std::string_view id) {
    ASSIGN_OR_RETURN(Term iri, Resolve(Cat("#", id)));
    if (ids_.contains(iri.value)) return Fault(Cat("rdf:ID ", QuoteForMessage(id), " is repeated"));
    id_bytes_ += iri.value.size();
    if (id_bytes_ <= kRememberedIdBytes) ids_.insert(iri.value);
    return iri;
  }

  absl::StatusOr<Term> TermOfName(const XmlName& name, NameRole role) const {
    ASSIGN_OR_RETURN(const std::string iri, IriOfName(name, role));
    return Resolve(iri);
  }

  absl::StatusOr<Term> Resource(std::optional<std::string_view> iri,
                                std::optional<std::string_view> label) {
    if (iri) return Resolve(*iri);
    return label ? Term(batch_.LabelledNode(*label)) : NewNode();
  }

  Term NewNode() { return Term(batch_.UnlabelledNode(unlabelled_nodes_++)); }

  const ReadOptions& options_;
  QuadBatch batch_;
  std::deque<Element> open_;  // The first stands for the document. References to them stay valid.
  std::string text_;          // Of the innermost element.
  XmlLiteral literal_;
  absl::flat_hash_set<std::string> ids_;
  size_t id_bytes_ = 0;
  uint64_t unlabelled_nodes_ = 0;
  uint64_t flushed_quads_ = 0;
  bool at_element_end_ = false;  // The latest event closed an element.
  bool stray_text_ = false;      // The latest event was text between elements.
};

}  // namespace

absl::Status ReadRdfXml(std::string_view name, std::string_view base, TextInput& input,
                        QuadSink& sink, const ReadOptions& options) {
  const bool whole = input.head().size() < TextInput::kHeadBytes && input.encoding_fault().empty();
  if (whole && Trimmed(input.head()).empty()) return absl::OkStatus();
  RdfXmlParser parser(base, sink, options);
  RETURN_IF_ERROR(ReadXml(name, input, parser, options));
  return parser.Flush();
}

}  // namespace atl
