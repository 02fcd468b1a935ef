// The small parsers: HTTP's parameters, headers and multipart forms, the fields of gRPC's bulk
// messages, URLs and addresses, --config files, the shell's input, labels and backups. Each gets
// every input.

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "cli/options/config_file.h"
#include "cli/shell/splitter.h"
#include "common/base/address.h"
#include "common/base/status.h"
#include "common/rdf/backup/backup_reader.h"
#include "common/rdf/backup/stamped_graph.h"
#include "common/rdf/read/encoding.h"
#include "master/api/grpc/messages/fields.h"
#include "master/api/http/routes/negotiation.h"
#include "master/api/http/routes/parameters.h"
#include "master/api/http/transport/header_values.h"
#include "master/api/http/upload/multipart.h"
#include "master/federation/url.h"
#include "master/service/access.h"
#include "tests/fuzz/harness.h"

namespace atl::fuzz {
namespace {

absl::Status ReadAll(ByteSource& source, std::string& out) {
  std::array<char, 4096> piece;
  for (size_t size = 1; size > 0; out.append(piece.data(), size)) {
    ASSIGN_OR_RETURN(size, source.Read(piece.data(), piece.size()));
  }
  return absl::OkStatus();
}

std::vector<std::string> NamesAndValues(std::string_view encoded) {
  std::vector<std::string> texts;
  RequireCleanOutcome(ForEachParameter(encoded, [&](std::string_view name, std::string value) {
    texts.emplace_back(name);
    texts.push_back(std::move(value));
    return absl::OkStatus();
  }));
  return texts;
}

void TryParameters(std::string_view input) {
  const std::vector<std::string> texts = NamesAndValues(input);
  std::string encoded;
  for (size_t i = 0; i < texts.size(); ++i) {
    encoded += Cat(PercentEncode(texts[i]), i % 2 == 0 ? "=" : "&");
  }
  Require(NamesAndValues(encoded) == texts, "parameters survive their encoding", encoded);
}

void TryHeader(std::string_view input) {
  for (const ResultKind kind : {ResultKind::kSolutions, ResultKind::kGraph, ResultKind::kDataset}) {
    const absl::StatusOr<Representation> chosen = Negotiate(input, kind);
    if (!chosen.ok()) continue;
    Require(CanCarry(chosen->format, kind), "the chosen format can carry the result");
    Require(Negotiate(chosen->media_type, kind).value().format == chosen->format,
            "a media type chooses itself");
  }
  Require(input.find(ParameterOf(input, "boundary")) != std::string_view::npos,
          "a parameter is a part of its header");
}

// The parts, and then how the form ended.
std::string SpellForm(ByteSource& source) {
  MultipartReader form(source, "b");
  std::string text;
  while (true) {
    const absl::StatusOr<std::optional<FormPart>> part = form.NextPart();
    if (!part.ok() || !part->has_value()) return text + part.status().ToString();
    std::string content;
    if (const absl::Status read = ReadAll(form, content); !read.ok()) return text + read.ToString();
    text += Cat((*part)->field, "|", (*part)->file_name, "|", (*part)->content_type, "|", content);
  }
}

void TryForm(std::string_view input) {
  StringSource whole(input);
  SlowSource slow(input);
  Require(SpellForm(whole) == SpellForm(slow), "pieces change nothing in a form");
}

void TryFields(std::string_view input) {
  ByteReader reader(input);
  for (api::Field field; api::ReadField(reader, field);) {
    Require(input.find(field.bytes) != std::string_view::npos, "a field is a part of its message");
  }
}

void TryPlaces(std::string_view input) {
  if (const std::optional<WebUrl> url = WebUrl::Parse(input)) {
    const std::optional<WebUrl> again = WebUrl::Parse(url->ToString());
    Require(again && again->ToString() == url->ToString(), "a URL has one spelling",
            url->ToString());
  }
  if (const absl::StatusOr<Address> address = ParseAddress(input); address.ok()) {
    Require(ParseAddress(address->ToString()) == address, "an address survives its spelling");
  }
}

void TryUsersText(std::string_view input) {
  const absl::StatusOr<std::string> text = DecodeText(input);
  RequireCleanOutcome(text.status());
  if (!text.ok()) return;
  const std::vector<cli::Option> options = {
      {.name = "data", .value_name = "DIR"},
      {.name = "slaves", .value_name = "LIST", .repeatable = true},
      {.name = "insecure"}};
  RequireCleanOutcome(cli::ParseConfig(*text, "config", options).status());

  cli::StatementSplitter splitter;
  for (const absl::string_view line : absl::StrSplit(*text, '\n')) {
    splitter.AddLine(ToStd(line));
    if (line.empty()) splitter.EndIfWhole();
  }
  splitter.End();
  Require(splitter.idle(), "the end of the input ends the shell's statement");
  cli::ReadPrologue(*text);
}

void TryLabel(std::string_view input) {
  RequireCleanOutcome(ParseAuthorisations(input).status());
  if (const auto stamped = backup::Unwrap(TermView::Iri(input)))
    RequireCleanOutcome(backup::DecodeLabel(stamped->coded_label).status());
  const absl::StatusOr<Label> label = Label::Parse(input);
  RequireCleanOutcome(label.status());
  if (!label.ok()) return;
  const absl::StatusOr<Label> again = Label::Parse(label->text());
  Require(again.ok() && again->text() == label->text(), "a stored label reads back as itself");
}

// The statements, or nothing if the backup is refused.
std::optional<std::string> ReadBackup(std::string_view bytes) {
  const auto reader = BackupReader::Open(std::make_unique<SlowSource>(bytes), "backup");
  std::string text;
  return reader.ok() && ReadAll(**reader, text).ok() ? std::optional(text) : std::nullopt;
}

// No mutation gets past a checksum, so the input is also cut into sections that are given theirs.
void TryBackup(std::string_view input) {
  ReadBackup(input);
  std::string sealed(backup::kMagic);
  backup::ChecksumChain chain;
  for (const absl::string_view section : absl::StrSplit(ToAbsl(input), "||", absl::SkipEmpty())) {
    sealed += chain.Seal(static_cast<backup::SectionKind>(section[0]), ToStd(section.substr(1)));
  }
  if (!ReadBackup(sealed)) return;
  const size_t place = 7 * input.size() % sealed.size();
  Require(!ReadBackup(sealed.substr(0, place)), "a cut backup is refused");
  sealed[place] ^= 1;
  Require(!ReadBackup(sealed), "a damaged backup is refused");
}

}  // namespace

void Try(std::string_view input) {
  TryParameters(input);
  TryHeader(input);
  TryForm(input);
  TryFields(input);
  TryPlaces(input);
  TryUsersText(input);
  TryLabel(input);
  TryBackup(input);
}

}  // namespace atl::fuzz
