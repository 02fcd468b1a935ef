#include "common/rdf/read/reader.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/read/format.h"
#include "common/rdf/read/input/appearance.h"
#include "common/rdf/read/input/archive.h"
#include "common/rdf/read/input/text_input.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/read/selection.h"
#include "common/rdf/read/text/parallel_read.h"
#include "common/rdf/read/text/text_document.h"
#include "common/rdf/read/xml/rdf_xml.h"

namespace atl {
namespace {

// Whether the first statement is Turtle or N-Triples.
bool StartsLikeTurtle(std::string_view head) {
  const std::string_view text = FromFirstStatement(head);
  return DirectiveAt(text).kind != DirectiveKind::kNone || text.starts_with("_:") ||
         text.starts_with("<http") || text.starts_with("<urn:");
}

std::optional<RdfFormat> DeclaredFormat(const DocumentInfo& info) {
  if (info.format) return info.format;
  // Ontologies are saved as .owl in any syntax.
  if (absl::EqualsIgnoreCase(ToAbsl(ContentExtension(info.name)), "owl")) return std::nullopt;
  return RdfFormatOfFileName(info.name);
}

// Skipping must not load the triples inside a query or an update.
bool LooksLikeSparql(std::string_view head) {
  std::string_view text = FromFirstStatement(head);
  while (DirectiveAt(text).kind != DirectiveKind::kNone && !text.starts_with('@')) {
    text = FromFirstStatement(text.substr(std::min(text.find('>'), text.size() - 1) + 1));
  }
  const auto is_first = [word = ToAbsl(KeywordAt(text))](absl::string_view keyword) {
    return absl::EqualsIgnoreCase(word, keyword);
  };
  constexpr std::array kKeywords = {"SELECT", "CONSTRUCT", "ASK", "INSERT", "DELETE", "WITH"};
  return std::ranges::any_of(kKeywords, is_first) && text.find('{') != std::string_view::npos;
}

// Why the start of the content rules out the format, or nothing.
std::string Mismatch(std::optional<RdfFormat> format, std::string_view head) {
  const std::string_view expected = format ? RdfFormatName(*format) : "RDF that can be loaded";
  std::string_view foreign = DescribeForeign(head);
  if (foreign.empty() && LooksLikeBinary(head)) foreign = "binary data";
  if (!foreign.empty()) {
    return Cat("expected ", expected, ", but this looks like ", foreign,
               ". The formats are N-Triples, Turtle, N-Quads, TriG and RDF/XML, plain or "
               "compressed with gzip, bzip2, xz or zstd, and zip or tar archives of them");
  }
  if (LooksLikeSparql(head)) {
    return Cat("expected ", expected,
               ", but this looks like SPARQL, which `atoll query` and `atoll update` take");
  }
  if (!format || LooksLikeXml(head) == (format == RdfFormat::kRdfXml)) return {};
  RdfFormat actual = RdfFormat::kRdfXml;
  if (format == RdfFormat::kRdfXml) {
    if (!StartsLikeTurtle(head)) return {};
    actual = RdfFormat::kTurtle;
  }
  return Cat("expected ", expected, ", but ", LooksLike(actual));
}

absl::Status CheckBase(std::string_view base) {
  const bool clean = IsValidUtf8(base) && std::none_of(base.begin(), base.end(), [](char byte) {
                       return IsForbiddenInIri(static_cast<unsigned char>(byte));
                     });
  if (base.empty() || (clean && IsAbsoluteIri(base))) return absl::OkStatus();
  return absl::InvalidArgumentError(Cat("the base ", QuoteForMessage(base),
                                        " is not an absolute IRI, such as http://example.org/"));
}

// Whether a file that is named like an archive, and lacks the magic, is nothing else either. Text
// that lies between an archive's headers must not be read as one document.
bool IsBrokenArchive(std::string_view name, std::string_view head) {
  return HasArchiveExtension(name) && DescribeForeign(head).empty() &&
         (head.find('\0') != std::string_view::npos || !HeadLooksLikeRdf(head));
}

// Only the record that ends an archive, which libarchive takes for no format at all.
bool IsEmptyZip(std::string_view head) { return head.starts_with("PK\5\6") && head.size() == 22; }

// A member is placed as if its archive were a directory.
DocumentInfo InfoOfMember(DocumentInfo archive, const ArchiveMember& member) {
  constexpr std::string_view kScheme = "file://";
  archive.name = member.name;
  const std::string iri = FileIri(Cat("/./", member.path));
  if (!archive.location.empty()) archive.location += iri.substr(kScheme.size());
  return archive;
}

class DocumentReader {
 public:
  DocumentReader(std::span<QuadSink* const> sinks, const ReadOptions& options)
      : sinks_(sinks), options_(options) {}

  // `depth` is the number of archives around the document.
  absl::Status Read(const DocumentInfo& info, TextInput& input, int depth) {
    if (const std::optional<ArchiveKind> kind = ArchiveKindOf(input.head())) {
      return ReadArchive(info, *kind, input, depth);
    }
    if (IsBrokenArchive(info.name, input.head())) {
      return Refuse(info, "the archive is cut short or damaged, or is no archive");
    }
    if (depth > 0) {
      ++members_;
      for (QuadSink* sink : sinks_) sink->StartMember(members_);
    }
    return ReadRdf(info, input);
  }

 private:
  static absl::Status Refuse(const DocumentInfo& info, std::string_view cause) {
    return absl::InvalidArgumentError(Cat(info.name, ": ", cause));
  }

  absl::Status ReadArchive(const DocumentInfo& info, ArchiveKind kind, TextInput& input,
                           int depth) {
    if (depth == kMaxArchiveDepth) {
      return Refuse(info, Cat("archives are nested deeper than the limit of ", kMaxArchiveDepth));
    }
    const auto read_member = [&](const ArchiveMember& member) {
      return ReadMember(InfoOfMember(info, member), member, depth + 1);
    };
    if (!IsEmptyZip(input.head())) {
      RETURN_IF_ERROR(ForEachMember(kind, info.name, input, options_.scratch, read_member));
    }
    if (depth > 0 || members_ > 0) return absl::OkStatus();
    return Refuse(info,
                  "the archive holds no file with the extension of an RDF format, such as .ttl or "
                  ".nt.gz; unpack it, and name other files one by one");
  }

  absl::Status ReadMember(const DocumentInfo& info, const ArchiveMember& member, int depth) {
    const FileChoice selection = member.is_file ? SelectByName(member.path) : FileChoice::kPassOver;
    if (selection != FileChoice::kPassOver) {
      TextInput input;
      RETURN_IF_ERROR(input.Open(info, member.bytes));
      if (selection == FileChoice::kRead || HeadLooksLikeRdf(input.head())) {
        return Read(info, input, depth);
      }
    }
    if (options_.passed_over) options_.passed_over(info.name);
    return absl::OkStatus();
  }

  absl::Status ReadRdf(const DocumentInfo& info, TextInput& input) {
    const std::optional<RdfFormat> format = DeclaredFormat(info);
    if (const std::string cause = Mismatch(format, input.head()); !cause.empty()) {
      return SyntaxErrorAt(info.name, {}, cause);
    }
    if (format ? format == RdfFormat::kRdfXml : LooksLikeXml(input.head())) {
      const std::string_view base = info.base.empty() ? info.location : info.base;
      return ReadRdfXml(info.name, base, input, *sinks_.front(), options_);
    }
    ASSIGN_OR_RETURN(const TextDocument text, DescribeText(info, format, input.head(), options_));
    return ReadInParallel(text, input, sinks_, options_);
  }

  const std::span<QuadSink* const> sinks_;
  const ReadOptions& options_;
  uint64_t members_ = 0;
};

}  // namespace

absl::Status ReadDocument(const DocumentInfo& info, ByteSource& bytes,
                          std::span<QuadSink* const> sinks, const ReadOptions& options) {
  if (sinks.empty()) return absl::InternalError("a document needs a sink to be read into");
  RETURN_IF_ERROR(At(info.name, CheckBase(info.base)));
  TextInput input;
  RETURN_IF_ERROR(input.Open(info, bytes));
  return DocumentReader(sinks, options).Read(info, input, /*depth=*/0);
}

}  // namespace atl
