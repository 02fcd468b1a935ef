#include "tests/fuzz/reading.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/reader.h"
#include "tests/fuzz/harness.h"

namespace atl::fuzz {
namespace {

// Spells each statement as a line of N-Quads.
struct LineSink final : QuadSink {
  absl::Status Add(std::span<const QuadView> quads) override {
    for (const QuadView& quad : quads) {
      std::string& line = lines.emplace_back();
      for (const TermView& term : {quad.subject, quad.predicate, quad.object, quad.graph}) {
        Append(term, line);
      }
      line.append(".\n");
    }
    return absl::OkStatus();
  }

  // RDF/XML has labels that N-Quads cannot write.
  void Append(const TermView& term, std::string& line) const {
    if (term.kind == TermKind::kBlank && respell_labels) {
      line.append(Cat("_:", absl::BytesToHexString(ToAbsl(term.value)), " "));
    } else {
      AppendNTriples(term, line);
      line.push_back(' ');
    }
  }

  bool respell_labels = true;
  std::vector<std::string> lines;
};

struct Reading {
  absl::Status status;
  std::string statements;  // Sorted. Empty after a failure.
  std::string skipped;     // Likewise, but in the document's order.

  bool operator==(const Reading& other) const = default;
};

struct Method {
  bool skip = false;
  bool in_pieces = false;
  bool respell_labels = true;
};

Reading Read(const DocumentInfo& info, std::string_view bytes, ReadOptions options, Method method) {
  Reading reading;
  if (method.skip) {
    options.skip = [&reading](const SkippedStatement& skipped) {
      const std::string& problem = skipped.problem;
      Require(IsValidUtf8(problem) && problem.find_first_of("\r\n") == std::string::npos,
              "a problem is one line of UTF-8", problem);
      reading.skipped.append(Cat(problem, "\n", skipped.text, "\n"));
      return absl::OkStatus();
    };
  }
  LineSink first;
  LineSink second;
  first.respell_labels = method.respell_labels;
  std::vector<QuadSink*> sinks = {&first};
  if (method.in_pieces) options.chunk_bytes = 1 + bytes.size() % 61;
  // Starting a thread takes longer than most inputs do.
  if (method.in_pieces && bytes.size() % 8 == 0) sinks.push_back(&second);
  StringSource whole(bytes);
  SlowSource slow(bytes);
  reading.status = method.in_pieces ? ReadDocument(info, slow, sinks, options)
                                    : ReadDocument(info, whole, sinks, options);
  RequireCleanOutcome(reading.status);
  if (!reading.status.ok()) return {reading.status};
  first.lines.insert(first.lines.end(), second.lines.begin(), second.lines.end());
  std::sort(first.lines.begin(), first.lines.end());
  reading.statements = absl::StrJoin(first.lines, "");
  return reading;
}

void RequireSame(const Reading& left, const Reading& right, std::string_view property) {
  if (left == right) return;
  const auto spell = [](const Reading& reading) {
    return Cat(reading.status.ToString(), "\n", reading.statements, reading.skipped);
  };
  Require(false, property, Cat(spell(left), "--- against ---\n", spell(right)));
}

}  // namespace

void RequireConsistentReads(const DocumentInfo& info, std::string_view bytes) {
  ReadOptions options;
  if (bytes.size() % 5 == 0) options = {.max_term_bytes = 60, .max_nesting = 5};
  const Reading strict = Read(info, bytes, options, {});
  RequireSame(strict, Read(info, bytes, options, {.in_pieces = true}), "pieces change nothing");

  const Reading lenient = Read(info, bytes, options, {.skip = true});
  RequireSame(lenient, Read(info, bytes, options, {.skip = true, .in_pieces = true}),
              "pieces change nothing in what is skipped");
  if (strict.status.ok()) RequireSame(strict, lenient, "nothing valid is skipped");

  const Reading again = Read({"again.nq"}, lenient.statements, {}, {.respell_labels = false});
  RequireSame({.statements = lenient.statements}, again, "statements survive N-Quads");
}

}  // namespace atl::fuzz
