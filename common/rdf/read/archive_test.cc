#include <archive.h>
#include <archive_entry.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "common/rdf/read/test_reading.h"
#include "tests/support/status_matchers.h"

namespace atl::reading {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

// Names and contents. A name that ends in "/" is a directory.
using Files = std::vector<std::pair<std::string, std::string>>;

// `format` and `filter` are libarchive's names.
std::string Pack(const char* format, const Files& files, const char* filter = nullptr,
                 const char* options = "") {
  std::string bytes(1 << 20, '\0');
  size_t size = 0;
  archive* writer = archive_write_new();
  EXPECT_EQ(archive_write_set_format_by_name(writer, format), ARCHIVE_OK);
  EXPECT_EQ(filter == nullptr ? 0 : archive_write_add_filter_by_name(writer, filter), ARCHIVE_OK);
  EXPECT_EQ(archive_write_set_options(writer, options), ARCHIVE_OK);
  archive_write_set_passphrase(writer, "unused unless an option asks");
  archive_write_open_memory(writer, bytes.data(), bytes.size(), &size);
  for (const auto& [name, content] : files) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, name.c_str());
    archive_entry_set_filetype(entry, name.ends_with('/') ? AE_IFDIR : AE_IFREG);
    archive_entry_set_size(entry, static_cast<la_int64_t>(content.size()));
    archive_write_header(writer, entry);
    archive_write_data(writer, content.data(), content.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return bytes.substr(0, size);
}

std::string Gzip(const std::string& text) { return Pack("raw", {{"a", text}}, "gzip"); }
std::string Line(std::string_view object) { return Cat("<a:s> <a:p> <a:", object, "> .\n"); }

std::string Statements(std::string_view objects) {
  return absl::StrJoin(objects, " | ", [](std::string* out, char object) {
    out->append("<a:s> <a:p> <a:").append({object, '>'});
  });
}

TEST(Archive, GivesItsRdfFilesAndNamesTheRest) {
  const Files files = {
      {"d/", ""},
      {"d/é f.TTL", "PREFIX : <a:> :s :p :1 ."},
      {"README", "These are the data."},
      {"d/b.nt.gz", Gzip(Line("2"))},
      {"__MACOSX/d/._b.nt", "junk"},
      {"c.owl",
       RdfXml("<rdf:Description rdf:about='a:s'><a:p rdf:resource='a:3'/></rdf:Description>")},
      {"part-0", Line("4")},
      {"inner.zip", Pack("zip", {{"e.nq", Line("5")}, {"e.jsonld", "{}"}})},
      {"catalog.xml", "<catalog xmlns='a:'/>"},
      {"empty.nt", ""}};
  for (const std::string& bytes :
       {Pack("zip", files), Pack("zip", files, nullptr, "zip64"), Pack("zip", files, "gzip"),
        Pack("v7tar", files), Pack("pax", files, "gzip"), Pack("gnutar", files, "bzip2"),
        Pack("ustar", files, "zstd")}) {
    std::vector<std::string> names;
    const auto note = [&names](std::string_view name) { names.emplace_back(name); };
    EXPECT_EQ(Read({"in"}, bytes, 2, {.chunk_bytes = 7, .passed_over = note}), Statements("12345"));
    EXPECT_THAT(names, ElementsAre("in/README", "in/__MACOSX/d/._b.nt", "in/inner.zip/e.jsonld",
                                   "in/catalog.xml"));
  }
}

TEST(Archive, TellsEverySinkOfEachMember) {
  struct Recorder final : QuadSink {
    absl::Status Add(std::span<const QuadView> quads) override {
      events += Cat(quads[0].subject.value, " ");
      return absl::OkStatus();
    }
    void StartMember(uint64_t number) override { events += Cat(number, " "); }

    std::string events;
  };
  const std::string text = "_:b <a:p> <a:o> .";
  const std::string bytes =
      Pack("ustar", {{"a.nt", text}, {"a.nt", text}, {"b.zip", Pack("zip", {{"a.nt", text}})}});
  StringSource source(bytes);
  Recorder first;
  Recorder second;
  ASSERT_OK(ReadDocument({"a.tar"}, source, std::vector<QuadSink*>{&first, &second}));
  EXPECT_EQ(first.events, "1 b 2 b 3 b ");
  EXPECT_EQ(second.events, "1 2 3 ");
}

TEST(Archive, PlacesAMemberAsIfInADirectory) {
  EXPECT_EQ(Read({.name = "a.tar", .location = "file:///a.tar"},
                 Pack("ustar", {{"./d/b c.ttl", "<> <a:p> <o> ."}})),
            "<file:///a.tar/d/b%20c.ttl> <a:p> <file:///a.tar/d/o>");
  EXPECT_THAT(Read({"a.zip"}, Pack("zip", {{"d/\x1B\xE9.nt", Line("1") + "oops"}})),
              StartsWith("a.zip/d/\\u001B\\xE9.nt:2:1: expected a subject"));
}

TEST(Archive, JoinedTarsAreReadToTheEnd) {
  const std::string bytes =
      Pack("ustar", {{"a.nt", Line("1")}}) + Pack("ustar", {{"b.nt", Line("2")}});
  EXPECT_EQ(Read({"a.tar"}, bytes), Statements("12"));
}

TEST(Archive, ACutAnywhereIsAnErrorEvenWhenFaultsAreSkipped) {
  const Files files = {{"a.nt", Line("1")}, {"notes.txt", "x"}, {"b.nt", Line("2")}};
  const ReadOptions options = {.skip = [](const auto& /*skipped*/) { return absl::OkStatus(); }};
  const Files archives = {{"a.zip", Pack("zip", files)},
                          {"a.tar", Pack("ustar", files)},
                          {"a.tgz", Pack("ustar", files, "gzip")}};
  for (const auto& [name, bytes] : archives) {
    ASSERT_EQ(Read({name}, bytes, 1, options), Statements("12"));
    for (size_t size = 0; size < bytes.size(); ++size) {
      ASSERT_THAT(Read({name}, bytes.substr(0, size), 1, options), HasSubstr("cut short"))
          << name << " cut at " << size;
    }
  }
}

// A tar archive has checksums for its headers alone.
TEST(Archive, NoDamageLoadsOtherData) {
  const Files files = {{"a.nt", Line("1")}, {"b.nt", Line("2")}};
  const std::string tar = Pack("ustar", files);
  for (const std::string& bytes :
       {Pack("zip", files), Pack("zip", files, nullptr, "compression=store"), tar}) {
    for (size_t i = 0; i < bytes.size(); ++i) {
      if (bytes == tar && i / 512 % 2 == 1) continue;
      std::string damaged = bytes;
      damaged[i] ^= 4;
      const std::string result = Read({"in.zip"}, damaged, 1, {});
      EXPECT_TRUE(result == Statements("12") || result.starts_with("in.zip"))
          << i << ": " << result;
    }
  }
}

TEST(Archive, SaysWhyItCannotBeLoaded) {
  EXPECT_THAT(Read({"a.zip"}, Pack("zip", {{"a.nt", Line("1")}}, nullptr, "encryption=zipcrypt")),
              StartsWith("a.zip/a.nt: the zip archive is encrypted"));
  EXPECT_THAT(Read({"a.zip"}, Pack("zip", {{"a.csv", "a,b"}})), HasSubstr("holds no file"));
  EXPECT_THAT(Read({"a.zip"}, Pack("zip", {})), HasSubstr("holds no file"));
  std::string nest = Pack("zip", {{"a.nt", Line("1")}});
  for (int depth = 1; depth < kMaxArchiveDepth; ++depth) nest = Pack("zip", {{"a.zip", nest}});
  EXPECT_EQ(Read({"a.zip"}, nest), Statements("1"));
  EXPECT_THAT(Read({"a.zip"}, Pack("zip", {{"a.zip", nest}})), HasSubstr("nested deeper"));
}

TEST(Archive, CompressionPastItsLimitOfLayersIsRefusedByName) {
  const std::string thrice = Gzip(Gzip(Gzip(Line("1"))));
  EXPECT_EQ(Read({"a.nt.gz"}, thrice), Statements("1"));
  EXPECT_THAT(Read({"a.nt.gz"}, Gzip(thrice)), HasSubstr("the limit of 3 layers"));
}

}  // namespace
}  // namespace atl::reading
