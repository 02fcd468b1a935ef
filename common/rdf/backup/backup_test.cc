#include <random>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "common/base/bytes.h"
#include "common/rdf/backup/backup_reader.h"
#include "common/rdf/backup/backup_writer.h"
#include "common/rdf/backup/sections.h"
#include "common/rdf/read/sources.h"
#include "tests/support/result_text.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using backup::SectionKind;
using Code = absl::StatusCode;
using Table = std::vector<std::vector<Term>>;

std::vector<Term> Quad(std::string_view text, std::string_view graph = "") {
  return {Term(TermView::Blank("s")), Term(TermView::Iri("x:p")), Term(TermView::String(text)),
          graph.empty() ? Term() : Term(TermView::Iri(graph))};
}

std::string BackUp(const Table& table) {
  StringByteSink out;
  EXPECT_OK(Feed({ResultKind::kDataset}, table, *MakeBackupWriter("mincut", out)));
  return out.text;
}

std::string NQuads(const Table& table) {
  StringByteSink out;
  EXPECT_OK(Feed({ResultKind::kDataset}, table, *MakeResultWriter(ResultFormat::kNQuads, out)));
  return out.text;
}

// "cover statements text".
absl::StatusOr<std::string> Restore(std::string_view bytes, size_t piece_bytes = 100) {
  ASSIGN_OR_RETURN(const auto reader,
                   BackupReader::Open(std::make_unique<StringSource>(bytes), "monday"));
  std::string text;
  std::string piece(piece_bytes, 0);
  for (size_t size = 1; size > 0; text.append(piece, 0, size)) {
    ASSIGN_OR_RETURN(size, reader->Read(piece.data(), piece.size()));
  }
  return Cat(reader->cover(), " ", reader->statements(), " ", text);
}

// Any sections, with the right checksums.
std::string Sealed(const std::vector<std::pair<SectionKind, std::string>>& sections) {
  backup::ChecksumChain checksums;
  std::string bytes(backup::kMagic);
  for (const auto& [kind, payload] : sections) bytes += checksums.Seal(kind, payload);
  return bytes;
}

auto IsDamaged(std::string_view cause = "") {
  return FailsWith(Code::kDataLoss, Cat("monday: the backup is damaged: ", cause));
}

TEST(Backup, GivesBackItsCoverAndItsStatements) {
  for (unsigned seed = 0; seed < 50; ++seed) {
    std::mt19937 random(seed);
    Table table(seed);
    for (auto& row : table) row = Quad(AwkwardText(random), random() % 2 == 0 ? "" : "x:g");
    ASSERT_OK_AND_ASSIGN(const std::string restored, Restore(BackUp(table), 1 + random() % 200));
    EXPECT_EQ(restored, Cat("mincut ", seed, " ", NQuads(table)));
  }
}

TEST(Backup, AStatementMaySpanSectionsOrEndWithOne) {
  const size_t around = NQuads({Quad("")}).size();
  const Table table = {Quad(std::string(backup::kMaxTextBytes - around, 'a')),
                       Quad(std::string(2 * backup::kMaxTextBytes, 'b')), Quad("c")};
  ASSERT_OK_AND_ASSIGN(const std::string restored, Restore(BackUp(table), 1 << 20));
  EXPECT_TRUE(restored == "mincut 3 " + NQuads(table));
}

// Backups outlive releases, so these bytes must always restore.
TEST(Backup, VersionOneStaysReadable) {
  const std::string bytes = absl::HexStringToBytes(
      "8941746f6c6c206261636b75700d0a1a"
      "48000000000000000801066d696e637574cc7bf400c9bb688a"
      "53000000000000001f28b52ffd2016b100005f3a73203c783a703e20226f22203c783a673e202e0a"
      "0a4a91732b38bd52"
      "450000000000000001018dd5ab760e7fd4f4");
  ASSERT_OK_AND_ASSIGN(const std::string restored, Restore(bytes));
  EXPECT_EQ(restored, "mincut 1 _:s <x:p> \"o\" <x:g> .\n");
}

TEST(Backup, AnyFlippedBitCutOrAppendedByteIsDamage) {
  const std::string whole = BackUp({Quad("one"), Quad("two", "x:g")});
  for (size_t offset = 0; offset < whole.size(); ++offset) {
    for (int bit = 0; bit < 8; ++bit) {
      std::string flipped = whole;
      flipped[offset] = static_cast<char>(flipped[offset] ^ (1 << bit));
      EXPECT_THAT(Restore(flipped), IsDamaged()) << offset;
    }
    EXPECT_THAT(Restore(whole.substr(0, offset)), IsDamaged()) << offset;
  }
  EXPECT_THAT(Restore(whole + '\0'), IsDamaged("it goes on past its end"));
  EXPECT_THAT(Restore(whole + whole), IsDamaged("it goes on past its end"));
}

TEST(Backup, SectionsCannotChangePlaces) {
  const std::string whole = BackUp({Quad(std::string(3 * backup::kMaxTextBytes, 'a'))});
  std::vector<std::string> sections;
  for (std::string rest = whole.substr(backup::kMagic.size()); !rest.empty();) {
    const size_t size = backup::kSectionHeadBytes + ByteReader(rest.substr(1)).Ordered() + 8;
    sections.push_back(rest.substr(0, size));
    rest.erase(0, size);
  }
  ASSERT_EQ(sections.size(), 6);
  std::swap(sections[1], sections[2]);
  std::string swapped(backup::kMagic);
  for (const std::string& section : sections) swapped += section;
  EXPECT_THAT(Restore(swapped), IsDamaged("the section at byte"));
}

TEST(Backup, WhatAFaultyWriterSealedIsDamageToo) {
  const std::pair header(SectionKind::kHeader, std::string("\1\4hash"));
  EXPECT_THAT(Restore(Sealed({{SectionKind::kTrailer, "\1"}})), IsDamaged("it has no header"));
  EXPECT_THAT(Restore(Sealed({{SectionKind::kHeader, "\1\4h"}})), IsDamaged("its header"));
  EXPECT_THAT(Restore(Sealed({header, header})), IsDamaged("it has a section of an unknown"));
  EXPECT_THAT(Restore(Sealed({header, {SectionKind::kStatements, "text"}})),
              IsDamaged("a section cannot be decompressed"));
  EXPECT_THAT(Restore(Sealed({header, {SectionKind::kTrailer, "\7"}})),
              IsDamaged("it has 0 statements, and should have 7"));
}

TEST(Backup, ANewerVersionAndAnotherKindOfFileAreNamedAsSuch) {
  EXPECT_THAT(Restore(Sealed({{SectionKind::kHeader, "\3 anything"}})),
              FailsWith(Code::kFailedPrecondition, "format version 3"));
  for (const char* other : {"<x:s> <x:p> <x:o> .\n", "a", "\x89PNG\r\n\x1a\n and so on"}) {
    EXPECT_THAT(Restore(other), FailsWith(Code::kInvalidArgument, "`atoll load`"));
  }
}

}  // namespace
}  // namespace atl
