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
using Spelling = std::pair<std::string, std::string>;  // What is written, and what it means.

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

// A random text, and the quads that it means.
class RandomDocument {
 public:
  std::string text;
  Quads quads;

 protected:
  explicit RandomDocument(unsigned seed) : random_(seed) {}

  bool OneIn(unsigned chances) { return random_() % chances == 0; }

  template <typename Choice = std::string>
  Choice Pick(std::initializer_list<Choice> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  Term NewNode() { return Term(TermView::Blank(Cat("new", nodes_++))); }

  std::mt19937 random_;
  int nodes_ = 0;
};

// Writes TriG or Turtle, full of what could be taken for the end of a statement.
class RandomTriG : public RandomDocument {
 public:
  struct Options {
    bool graphs = true;
    bool faults = false;  // Puts invalid statements among the others.
  };

  RandomTriG(unsigned seed, Options options) : RandomDocument(seed), options_(options) {
    Directive();
    for (int i = 0; i < 8; ++i) Block();
  }

  std::vector<std::string> invalid;

 private:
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
    if (!options_.graphs || OneIn(2)) {
      graph_ = {};
      return Statement();
    }
    if (OneIn(2)) Token("GRAPH ");
    graph_ = Resource();
    Token("{");
    while (!OneIn(3)) Statement();
    Token("}");
  }

  void InvalidStatement() {
    const std::string fault = Pick(
        {"q:undeclared", "<a:b c>", "'C:\\data'", "\"caf\xE9\"", "", "1 2", "[ <a:p> ]", "( 1 ]",
         "'x'@en_GB", "\"a \"quoted\" word\"", "{ <a:s> <a:p> 1 . <a:s> <a:p> 2 . }"});
    invalid.push_back(Cat("<a:s> <a:p> 'valid' ;\n  <a:q> ", fault, " ."));
    text += Cat("\n", invalid.back(), "\n");
  }

  void Statement() {
    if (options_.faults && OneIn(3)) InvalidStatement();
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
    const auto [written, meant] =
        Pick<Spelling>({{"a", "a"}, {"1.2", "1.2"}, {"é.b", "é.b"}, {"c\\.", "c."}, {"\\'", "'"}});
    text += OneIn(2) ? Cat("p.q:", written, " ") : Cat("<", namespace_, meant, ">");
    return Term(TermView::Iri(namespace_ + meant));
  }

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

  Options options_;
  std::string namespace_;
  Term graph_;
};

// Writes RDF/XML with each of the grammar's ways to give a subject and an object.
class RandomRdfXml : public RandomDocument {
 public:
  explicit RandomRdfXml(unsigned seed) : RandomDocument(seed) {
    text = Cat("<r:RDF xmlns:r='", rdf::kNamespace, "' xmlns='http://e/' xmlns:e='http://e/' ",
               "xml:base='http://e/d/f' xml:lang='fr'>");
    for (int i = 0; i < 4; ++i) Node(0);
    text += "</r:RDF>";
  }

 private:
  static Term Iri(std::string_view space, std::string_view name) {
    return Term(TermView::Iri(Cat(space, name)));
  }

  void Add(const Term& subject, const Term& predicate, const Term& object) {
    quads.push_back({subject, predicate, object, Term()});
  }

  void Space() { text += Pick({"", "\n", "\r\n\t", "<!-- <e:p> -->", "<?note ?>"}); }

  // `attribute` is the one that takes an IRI.
  Term Name(std::string_view attribute) {
    if (OneIn(3)) {
      const std::string label = Pick({"b", "_0", "__0", "x.y"});
      text += Cat(" r:nodeID='", label, "'");
      return Term(TermView::Blank(label));
    }
    const auto [written, meant] =
        Pick<Spelling>({{"", "d/f"}, {"#é", "d/f#é"}, {"../a?b&amp;c", "a?b&c"}, {"//e/g", "g"}});
    text += Cat(" r:", attribute, "='", written, "'");
    return Iri("http://e/", meant);
  }

  std::string Characters(bool in_attribute) {
    std::string value;
    while (!OneIn(5)) {
      Spelling piece = Pick<Spelling>(
          {{"  x", "  x"}, {"&lt;", "<"}, {"&#13;", "\r"}, {"&#x1F600;", "😀"}, {"é\"", "é\""}});
      if (!in_attribute && OneIn(4)) {
        piece = Pick<Spelling>({{"<![CDATA[<&]]>", "<&"}, {"\r\n", "\n"}, {"<!--x-->", ""}});
      }
      text += piece.first;
      value += piece.second;
    }
    return value;
  }

  Term Node(int depth) {
    const std::string element = Pick({"r:Description", "T"});
    Space();
    text += "<" + element;
    Term node = OneIn(3) ? NewNode() : Name("about");
    if (element == "T") Add(node, Iri(rdf::kNamespace, "type"), Iri("http://e/", "T"));
    if (OneIn(3)) {
      text += " e:a='";
      Add(node, Iri("http://e/", "a"), Term(TermView::Tagged(Characters(true), "fr")));
      text += "'";
    }
    text += ">";
    Properties(node, depth);
    text += Cat("</", element, ">");
    return node;
  }

  void Properties(const Term& subject, int depth) {
    for (int members = 0; depth < 3 && !OneIn(3); Space()) {
      const std::string element = Pick({"p", "é.q", "r:li"});
      const Term predicate =
          element == "r:li" ? Iri(rdf::kNamespace, Cat("_", ++members)) : Iri("http://e/", element);
      text += "<" + element;
      Add(subject, predicate, OneIn(2) ? Literal() : Resource(depth + 1));
      text += Cat("</", element, ">");
    }
  }

  Term Literal() {
    if (OneIn(3)) {
      text += " r:datatype='../t'>";
      return Term(TermView::Typed(Characters(false), "http://e/t"));
    }
    const auto [attribute, language] =
        Pick<Spelling>({{"", "fr"}, {" xml:lang=''", ""}, {" xml:lang='en-GB'", "en-GB"}});
    text += attribute + ">";
    return Term(TermView::Tagged(Characters(false), language));
  }

  Term Resource(int depth) {
    if (OneIn(4)) {
      text += " r:parseType='Collection'>";
      return Items(depth);
    }
    if (OneIn(3)) {
      text += " r:parseType='Resource'>";
      Term node = NewNode();
      Properties(node, depth);
      return node;
    }
    const Term named = OneIn(2) ? Name("resource") : Term();
    text += ">";
    return named.view().bound() ? named : Node(depth);
  }

  Term Items(int depth) {
    if (OneIn(2)) return Iri(rdf::kNamespace, "nil");
    Term cell = NewNode();
    Add(cell, Iri(rdf::kNamespace, "first"), Node(depth));
    Add(cell, Iri(rdf::kNamespace, "rest"), Items(depth));
    return cell;
  }
};

std::string ToNQuads(const Quads& quads) {
  std::string text;
  for (const std::vector<Term>& quad : quads) {
    for (const Term& term : quad) AppendNTriples(term.view(), text.append(" "));
    text.append(".\n");
  }
  return text;
}

// Reads the document, and then its quads from a format of lines.
void ExpectRoundTrip(const RandomDocument& document, const std::string& name,
                     const std::string& name_of_lines, unsigned seed) {
  SCOPED_TRACE(document.text);
  const ReadOptions options = {.chunk_bytes = 1 + seed};
  ASSERT_OK_AND_ASSIGN(const Quads quads, Read(name, document.text, 1 + seed % 3, options));
  ASSERT_TRUE(Isomorphic(quads, document.quads));
  ASSERT_OK_AND_ASSIGN(const Quads again,
                       Read(name_of_lines, ToNQuads(quads), 1 + seed % 3, options));
  ASSERT_TRUE(Isomorphic(again, document.quads));
}

TEST(RoundTrip, RandomDatasetsComeBackFromTriGAndFromNQuads) {
  for (unsigned seed = 0; seed < 100 && !HasFailure(); ++seed) {
    ExpectRoundTrip(RandomTriG(seed, {}), "a.trig", "a.nq", seed);
  }
}

TEST(RoundTrip, RandomGraphsComeBackFromTurtleRdfXmlAndNTriples) {
  for (unsigned seed = 0; seed < 100 && !HasFailure(); ++seed) {
    ExpectRoundTrip(RandomTriG(seed, {.graphs = false}), "a.ttl", "a.nt", seed);
    ExpectRoundTrip(RandomRdfXml(seed), "a.rdf", "a.nt", seed);
  }
}

TEST(RoundTrip, ExactlyTheInvalidStatementsAreSkipped) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    const bool graphs = seed % 2 == 0;
    const RandomTriG document(seed, {.graphs = graphs, .faults = true});
    SCOPED_TRACE(document.text);
    std::vector<std::string> skipped;
    const auto skip = [&skipped](const SkippedStatement& statement) {
      skipped.push_back(statement.text);
      return absl::OkStatus();
    };
    ASSERT_OK_AND_ASSIGN(const Quads quads,
                         Read(graphs ? "a.trig" : "a.ttl", document.text, 1 + seed % 3,
                              {.chunk_bytes = 1 + seed, .skip = skip}));
    ASSERT_EQ(skipped, document.invalid);
    ASSERT_TRUE(Isomorphic(quads, document.quads));
  }
}

TEST(RoundTrip, ChunksChangeNothingInHowADamagedDocumentIsRead) {
  constexpr std::string_view kDamage = "\"'<>#.\\{}[]():@ \n\r\xE9";
  for (unsigned seed = 0; seed < 1000; ++seed) {
    std::mt19937 random(seed);
    std::string text = RandomTriG(seed, {}).text;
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
