// The JSON and XML results that SERVICE reads.

#include <string>

#include "master/federation/result_readers.h"
#include "tests/fuzz/harness.h"
#include "tests/support/result_text.h"

namespace atl::fuzz {

void Try(std::string_view input) {
  const bool is_xml = input.find('<') < input.find('{');
  const auto read = is_xml ? ReadXmlResults : ReadJsonResults;
  StringSource whole(input);
  ResultSpeller result;
  const absl::Status status = read(whole, result);
  RequireCleanOutcome(status);

  SlowSource slow(input);
  ResultSpeller from_pieces;
  Require(read(slow, from_pieces).ok() == status.ok(), "pieces do not change the outcome");
  if (!status.ok()) return;
  Require(from_pieces.text == result.text, "pieces do not change the result", from_pieces.text);

  StringSource source(input);
  StringByteSink written;
  const auto writer = MakeResultWriter(is_xml ? ResultFormat::kXml : ResultFormat::kJson, written);
  Require(read(source, *writer).ok(), "a format can write what was read from it");
  StringSource copy(written.text);
  ResultSpeller again;
  Require(read(copy, again).ok() && again.text == result.text, "a result survives its format",
          Cat(result.text, "\n", again.text));
}

}  // namespace atl::fuzz
