#include <bzlib.h>
#include <gtest/gtest.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <initializer_list>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "common/rdf/read/reader.h"
#include "common/rdf/read/sources.h"
#include "common/rdf/vocabulary.h"
#include "tests/support/status_matchers.h"
#include "tests/w3c/isomorphism.h"
#include "tests/w3c/manifest.h"

namespace atl {
namespace {

using Quads = std::vector<std::vector<Term>>;

// Gives a few bytes at a time, as a pipe may.
class TricklingSource final : public ByteSource {
 public:
  explicit TricklingSource(std::string_view bytes) : source_(bytes) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    return source_.Read(buffer, std::min<size_t>(capacity, 1 + reads_++ % 13));
  }

 private:
  StringSource source_;
  size_t reads_ = 0;
};

absl::StatusOr<Quads> Read(const std::string& name, std::string_view bytes, size_t threads = 1,
                           const ReadOptions& options = {}) {
  TricklingSource source(bytes);
  return ReadQuads({name}, source, threads, options);
}

// Writes random TriG, full of what could be taken for the end of a statement, and notes its quads.
class RandomTriG {
 public:
  explicit RandomTriG(unsigned seed) : random_(seed) {
    Directive();
    for (int i = 0; i < 8; ++i) Block();
  }

  std::string text;
  Quads quads;

 private:
  bool OneIn(unsigned chances) { return random_() % chances == 0; }

  template <typename Choice = std::string>
  Choice Pick(std::initializer_list<Choice> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  void Space() { text += Pick({" ", " ", "\n", "\r\n", "\r", "\t", " # \"' { <x. \n"}); }

  void Token(std::string_view token) {
    text += token;
    if (OneIn(2)) Space();
  }

  void Directive() {
    namespace_ = Cat("http://e/", random_() % 100, ".#");
    const bool sparql = OneIn(2);
    Token(sparql ? "pReFiX " : "@prefix ");
    Token("p.q:");
    Token(Cat("<", namespace_, ">"));
    if (!sparql) Token(".");
  }

  void Block() {
    if (OneIn(4)) Directive();
    if (OneIn(2)) {
      graph_ = {};
      return Statement();
    }
    if (OneIn(2)) Token("GRAPH ");
    graph_ = Resource();
    Token("{");
    while (!OneIn(3)) Statement();
    Token("}");
  }

  void Statement() {
    Properties(Resource(), 0);
    // After a name, a dot and a letter would go on with the name.
    if (!OneIn(2) || std::string_view("\"'>])").find(text.back()) == std::string_view::npos) {
      text += Pick({". ", " ."});
    } else {
      text += ".";
    }
  }

  void Properties(const Term& subject, int depth) {
    do {
      const Term predicate = Iri();
      do {
        const Term object = Object(depth);
        quads.push_back({subject, predicate, object, graph_});
      } while (OneIn(3) && (Token(","), true));
    } while (OneIn(3) && (Token(";"), true));
  }

  Term Iri() {
    using Spelling = std::pair<std::string, std::string>;
    const auto [written, meant] =
        Pick<Spelling>({{"a", "a"}, {"1.2", "1.2"}, {"é.b", "é.b"}, {"c\\.", "c."}, {"\\'", "'"}});
    text += OneIn(2) ? Cat("p.q:", written, " ") : Cat("<", namespace_, meant, ">");
    return Term(TermView::Iri(namespace_ + meant));
  }

  Term NewNode() { return Term(TermView::Blank(Cat("new", nodes_++))); }

  Term Resource() {
    if (!OneIn(3)) return Iri();
    if (OneIn(2)) {
      Token("[");
      Token("]");
      return NewNode();
    }
    const std::string label = Pick({"b", "_0", "__0", "x.y"});
    Token(Cat("_:", label, " "));
    return Term(TermView::Blank(label));
  }

  Term Object(int depth) {
    if (depth < 3 && OneIn(6)) {
      Token("[");
      Term node = NewNode();
      Properties(node, depth + 1);
      Token("]");
      return node;
    }
    if (depth < 3 && OneIn(6)) {
      Token("(");
      return Items(depth + 1);
    }
    if (OneIn(3)) return Resource();
    if (!OneIn(3)) return String();
    using Number = std::pair<std::string_view, std::string_view>;
    const auto [digits, datatype] = Pick<Number>({{"5", xsd::kInteger},
                                                  {".5", xsd::kDecimal},
                                                  {"-1.e1", xsd::kDouble},
                                                  {"true", xsd::kBoolean}});
    text += digits;
    return Term(TermView::Typed(digits, datatype));
  }

  Term Items(int depth) {
    if (OneIn(3)) {
      Token(")");
      return Term(TermView::Iri(rdf::kNil));
    }
    Term cell = NewNode();
    const Term first = Object(depth);
    Space();
    const Term rest = Items(depth);
    quads.push_back({cell, Term(TermView::Iri(rdf::kFirst)), first, graph_});
    quads.push_back({cell, Term(TermView::Iri(rdf::kRest)), rest, graph_});
    return cell;
  }

  Term String() {
    const std::string marks = Pick({"\"", "'", R"(""")", "'''"});
    std::string value;
    text += marks;
    while (!OneIn(6)) {
      const std::string piece = Pick({"x", " . ", "#", "}", "<", "😀", "\"", "'", "\\", "\n"});
      value += piece;
      if (piece == "\n" && marks.size() == 1) {
        text += "\\u000a";
      } else {
        text += piece == "\\" || piece[0] == marks[0] ? "\\" + piece : piece;
      }
    }
    text += marks;
    const std::string language = Pick({"", "en-GB"});
    if (!language.empty()) text += "@" + language;
    return Term(TermView::Tagged(value, language));
  }

  std::mt19937 random_;
  std::string namespace_;
  Term graph_;
  int nodes_ = 0;
};

std::string ToNQuads(const Quads& quads) {
  std::string text;
  for (const std::vector<Term>& quad : quads) {
    for (const Term& term : quad) AppendNTriples(term.view(), text.append(" "));
    text.append(".\n");
  }
  return text;
}

TEST(RoundTrip, RandomDatasetsComeBackFromTriGAndFromNQuads) {
  for (unsigned seed = 0; seed < 100; ++seed) {
    const RandomTriG document(seed);
    SCOPED_TRACE(document.text);
    const ReadOptions options = {.chunk_bytes = 1 + seed};
    ASSERT_OK_AND_ASSIGN(const Quads quads, Read("a.trig", document.text, 1 + seed % 3, options));
    ASSERT_TRUE(Isomorphic(quads, document.quads));
    ASSERT_OK_AND_ASSIGN(const Quads again, Read("a.nq", ToNQuads(quads), 1 + seed % 3, options));
    ASSERT_TRUE(Isomorphic(again, document.quads));
  }
}

TEST(RoundTrip, ChunksChangeNothingInHowADamagedDocumentIsRead) {
  constexpr std::string_view kDamage = "\"'<>#.\\{}[]():@ \n\r\xE9";
  for (unsigned seed = 0; seed < 1000; ++seed) {
    std::mt19937 random(seed);
    std::string text = RandomTriG(seed).text;
    const size_t place = random() % text.size();
    text.replace(place, random() % 2, random() % 2, kDamage[random() % kDamage.size()]);
    SCOPED_TRACE(text);
    const absl::StatusOr<Quads> whole = Read("a.trig", text);
    const absl::StatusOr<Quads> cut = Read("a.trig", text, 1, {.chunk_bytes = 1 + random() % 60});
    ASSERT_EQ(cut.status(), whole.status());
    ASSERT_TRUE(!whole.ok() || *cut == *whole);
  }
}

enum class Compressor { kGzip, kBzip2, kXz, kZstd };

std::string Gzip(std::string text, std::string out) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  stream.avail_out = out.size();
  deflate(&stream, Z_FINISH);
  out.resize(stream.total_out);
  deflateEnd(&stream);
  return out;
}

std::string Compress(Compressor compressor, std::string text) {
  std::string out(text.size() + 1000, '\0');
  if (compressor == Compressor::kGzip) return Gzip(text, out);
  size_t size = 0;
  if (compressor == Compressor::kBzip2) {
    unsigned room = out.size();
    BZ2_bzBuffToBuffCompress(out.data(), &room, text.data(), text.size(), 1, 0, 0);
    size = room;
  } else if (compressor == Compressor::kXz) {
    lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, nullptr, reinterpret_cast<uint8_t*>(text.data()),
                            text.size(), reinterpret_cast<uint8_t*>(out.data()), &size, out.size());
  } else {
    ZSTD_CCtx* context = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size = ZSTD_compress2(context, out.data(), out.size(), text.data(), text.size());
    ZSTD_freeCCtx(context);
  }
  return out.substr(0, size);
}

class Compressed : public testing::TestWithParam<Compressor> {};

TEST_P(Compressed, MembersAreReadEndToEndWhateverTheName) {
  std::string text;
  for (int i = 0; i < 3000; ++i) text.append(Cat("<a:s> <a:p> \"", i, "\" .\n"));
  const std::string bytes = Compress(GetParam(), text.substr(0, 1001)) + Compress(GetParam(), "") +
                            Compress(GetParam(), text.substr(1001)) + std::string(8, '\0');
  const Quads expected = Read("a.nt", text).value();
  for (const std::string& file : {bytes, Compress(Compressor::kGzip, bytes)}) {
    ASSERT_OK_AND_ASSIGN(const Quads quads, Read("a.nt", file, 1, {.chunk_bytes = 5000}));
    EXPECT_TRUE(quads == expected);
  }
}

TEST_P(Compressed, NoCutOrDamagedFileLoadsOtherData) {
  const std::string member = Compress(GetParam(), "<a:s> <a:p> \"some text\" .\n");
  const std::string bytes = member + member;
  const Quads expected = Read("a.nt.gz", bytes).value();
  for (size_t i = 0; i < bytes.size(); ++i) {
    EXPECT_EQ(Read("a.nt.gz", bytes.substr(0, i)).ok(), i == member.size()) << "cut at " << i;
    std::string damaged = bytes;
    damaged[i] ^= 4;
    EXPECT_TRUE(Read("a.nt.gz", damaged).value_or(expected) == expected) << "damaged at " << i;
  }
  EXPECT_THAT(Read("a.nt.gz", bytes.substr(0, bytes.size() - 1)),
              FailsWith(absl::StatusCode::kInvalidArgument, "cut short"));
}

INSTANTIATE_TEST_SUITE_P(Each, Compressed,
                         testing::Values(Compressor::kGzip, Compressor::kBzip2, Compressor::kXz,
                                         Compressor::kZstd));

}  // namespace
}  // namespace atl
