// The loops that run for each term's text: parsing, looking up and writing. An item is a triple or
// a term.

#include <benchmark/benchmark.h>

#include <random>

#include "benchmarks/university/university.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/sources.h"
#include "common/rdf/text/text_cache.h"
#include "common/rdf/write/result_writer.h"

namespace atl {
namespace {

constexpr size_t kTermsACall = 2048;

std::string IriNumbered(uint64_t index) {
  return "http://u" + std::to_string(index / 4096) + ".example.org/student" + std::to_string(index);
}

void ReadTriples(benchmark::State& state, RdfFormat format) {
  struct Counter final : QuadSink {
    absl::Status Add(std::span<const QuadView> quads) override {
      count += std::ssize(quads);
      return absl::OkStatus();
    }
    int64_t count = 0;
  } counter;
  std::string text;
  for (uint64_t department = 0; department < 8; ++department)
    university::WriteDepartment(0, department, text);
  while (state.KeepRunning()) {
    StringSource source(text);
    QuadSink* const sink = &counter;
    if (!ReadDocument({"campus", format}, source, {&sink, 1}).ok())
      state.SkipWithError("the text is refused");
  }
  state.SetItemsProcessed(counter.count);
  state.SetBytesProcessed(state.iterations() * std::ssize(text));
}
BENCHMARK_CAPTURE(ReadTriples, n_triples, RdfFormat::kNTriples);
BENCHMARK_CAPTURE(ReadTriples, turtle, RdfFormat::kTurtle);

// Scattered IDs, with a cache that holds every block or none.
void LookUpTexts(benchmark::State& state, size_t cache_bytes) {
  constexpr uint64_t kBlocks = 2048;
  std::vector<std::string> stored;
  for (uint64_t number = 0; number < kBlocks; ++number) {
    TermBlock block;
    for (uint64_t i = 0; i < kBlockTerms; ++i) block.Append(IriNumbered(number * kBlockTerms + i));
    stored.push_back(block.Encode());
  }
  TextCache cache(cache_bytes, [&](std::span<const uint64_t> keys) {
    std::vector<std::string> blocks;
    for (const uint64_t key : keys) blocks.push_back(stored[key]);
    return blocks;
  });
  std::mt19937_64 random(1);
  std::vector<TermId> ids(kTermsACall);
  std::vector<TermView> terms(kTermsACall);
  while (state.KeepRunning()) {
    for (TermId& id : ids) id = MakeId(Tag::kIri, random() % (kBlocks * kBlockTerms));
    TextArena arena;
    if (!cache.Resolve(ids, arena, terms).ok() || terms[0].value != IriNumbered(IndexOf(ids[0])))
      state.SkipWithError("a text is wrong");
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(ids));
}
BENCHMARK_CAPTURE(LookUpTexts, cached, size_t{1} << 30);
BENCHMARK_CAPTURE(LookUpTexts, uncached, 0);

void WriteResults(benchmark::State& state, ResultFormat format) {
  struct Counter final : ByteSink {
    absl::Status Write(std::string_view bytes) override {
      count += std::ssize(bytes);
      return absl::OkStatus();
    }
    int64_t count = 0;
  } counter;
  TextArena arena;
  std::vector<TermView> terms(kTermsACall);
  for (size_t i = 0; i < kTermsACall; ++i) terms[i] = TermView::Iri(arena.Copy(IriNumbered(i)));
  const std::unique_ptr<ResultSink> writer = MakeResultWriter(format, counter);
  absl::Status status = writer->Begin({.variables = {"student"}});
  while (state.KeepRunning()) status.Update(writer->Rows({kTermsACall, {terms}}));
  status.Update(writer->End());
  if (!status.ok()) state.SkipWithError("the rows are refused");
  state.SetItemsProcessed(state.iterations() * std::ssize(terms));
  state.SetBytesProcessed(counter.count);
}
BENCHMARK_CAPTURE(WriteResults, csv, ResultFormat::kCsv);
BENCHMARK_CAPTURE(WriteResults, json, ResultFormat::kJson);
BENCHMARK_CAPTURE(WriteResults, xml, ResultFormat::kXml);

}  // namespace
}  // namespace atl
