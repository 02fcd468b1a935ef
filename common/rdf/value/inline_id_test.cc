#include "common/rdf/value/inline_id.h"

#include <gtest/gtest.h>

#include <array>
#include <ctime>
#include <random>
#include <string>

namespace atl {
namespace {

void ExpectAscendingAndUnchanged(std::string_view datatype,
                                 std::initializer_list<std::string_view> texts) {
  TextArena arena;
  TermId previous = kUnbound;
  for (const std::string_view text : texts) {
    const TermView term = TermView::Typed(text, datatype);
    const TermId id = EncodeInline(term).value_or(kUnbound);
    ASSERT_GT(Bits(id), Bits(previous)) << text;
    EXPECT_EQ(ToNTriples(DecodeInline(id, arena)), ToNTriples(term));
    previous = id;
  }
}

void ExpectNotInline(std::string_view datatype, std::initializer_list<std::string_view> texts) {
  for (const std::string_view text : texts) {
    EXPECT_FALSE(EncodeInline(TermView::Typed(text, datatype))) << text;
  }
}

TEST(InlineId, KeepsSpellingAndOrder) {
  ExpectAscendingAndUnchanged(xsd::kBoolean, {"false", "true"});
  ExpectAscendingAndUnchanged(xsd::kInteger,
                              {"-576460752303423488", "-1", "0", "7", "576460752303423487"});
  ExpectAscendingAndUnchanged(
      xsd::kDecimal, {"-72057594037.927936", "-1.5", "-0.000001", "0", "0.0", "0.05", "1", "1.0",
                      "1.5", "1.50", "72057594037.927935"});
  ExpectAscendingAndUnchanged(
      xsd::kDate, {"-13798000000-01-01", "-0001-12-31", "0000-02-29", "2000-02-29+14:00",
                   "2000-02-29+05:45", "2000-02-29", "2000-02-29Z", "2000-02-29-12:00",
                   "2000-03-01+12:00", "2000-02-29-14:00", "99999999999-12-31"});
  ExpectAscendingAndUnchanged(
      xsd::kDateTime,
      {"-25000-06-15T12:00:00Z", "1969-12-31T23:59:59.999", "2020-01-01T01:00:00+02:00",
       "2020-01-01T00:00:00", "2020-01-01T00:00:00Z", "2020-01-01T00:00:00.000Z",
       "2020-01-01T00:00:00+00:00", "2020-01-01T00:00:00.5+00:00", "2020-01-01T00:00:00.500+00:00",
       "2019-12-31T23:00:00-03:30", "70000-01-01T00:00:00"});
  ExpectAscendingAndUnchanged(xsd::kTime,
                              {"00:00:00+14:00", "00:00:00", "12:30:15.25Z", "23:59:59-14:00"});
}

TEST(InlineId, LeavesOtherSpellingsToTheDictionary) {
  ExpectNotInline(xsd::kBoolean, {"1", "TRUE", ""});
  ExpectNotInline(xsd::kInteger, {"", "-", "+1", "007", "-0", " 1", "1.0", "576460752303423488",
                                  "99999999999999999999"});
  ExpectNotInline(xsd::kDecimal, {"", ".5", "1.", "+1.0", "01.0", "-0.0", "0.1234567", "1e3",
                                  "1.5x", "72057594037.927936"});
  ExpectNotInline(xsd::kDate, {"", "2001-02-29", "2000-1-01", "02000-01-01", "-0000-01-01",
                               "2000-01-01+00:00", "2000-01-01+00:01", "2000-01-01+14:15"});
  ExpectNotInline(xsd::kDateTime, {"2000-01-01", "2000-01-01T24:00:00", "2000-01-01T00:00:00.50",
                                   "2000-01-01T00:00:00.0001", "2000-01-01T00:00:00-00:00",
                                   "80000-01-01T00:00:00"});
  ExpectNotInline(xsd::kTime, {"24:00:00", "12:00", "12:00:60"});
  ExpectNotInline(xsd::kInt, {"1"});
  ExpectNotInline(xsd::kString, {"1"});
}

TEST(InlineId, CodesOnDiskNeverChange) {
  const auto code = [](std::string_view text, std::string_view datatype) {
    return Bits(EncodeInline(TermView::Typed(text, datatype)).value_or(kUnbound));
  };
  EXPECT_EQ(code("1", xsd::kInteger), 0x7800'0000'0000'0001);
  EXPECT_EQ(code("0.000002", xsd::kDecimal), 0x8800'0000'0000'0016);
  EXPECT_EQ(code("1970-01-02Z", xsd::kDate), 0x9800'0000'0000'0181);
  EXPECT_EQ(code("1970-01-01T00:00:00.010Z", xsd::kDateTime), 0xa800'0000'0000'0a73);
  EXPECT_EQ(code("00:00:01", xsd::kTime), 0xb800'0000'0003'e800);
}

TEST(InlineId, RandomMomentsAgreeWithTheCLibrary) {
  std::mt19937_64 random(1);
  TextArena arena;
  for (int round = 0; round < 20'000; ++round) {
    const int64_t instant = static_cast<int64_t>(random() % 250'000'000'000) - 30'000'000'000;
    const int64_t offset = (static_cast<int64_t>(random() % 113) - 56) * 900;
    const std::time_t local = instant + offset;
    std::tm fields{};
    gmtime_r(&local, &fields);
    fields.tm_gmtoff = offset;
    std::array<char, 64> buffer{};
    std::string text(buffer.data(),
                     std::strftime(buffer.data(), buffer.size(), "%FT%T%z", &fields));
    text.insert(text.size() - 2, ":");
    const TermId id = EncodeInline(TermView::Typed(text, xsd::kDateTime)).value_or(kUnbound);
    ASSERT_EQ(TagOf(id), Tag::kDateTime) << text;
    ASSERT_EQ(MomentOf(id).instant.whole, instant) << text;
    ASSERT_EQ(DecodeInline(id, arena).value, text);
  }
}

TEST(InlineId, AnyEditedLiteralThatIsInlineComesBackUnchanged) {
  constexpr std::string_view kAlphabet = "0000123459.-+:TZ";
  const std::array seeds = {TermView::Typed("-1050", xsd::kInteger),
                            TermView::Typed("-10.250", xsd::kDecimal),
                            TermView::Typed("2004-02-29-10:30", xsd::kDate),
                            TermView::Typed("2004-02-29T20:10:00.120+01:00", xsd::kDateTime),
                            TermView::Typed("20:00:00.1Z", xsd::kTime)};
  std::mt19937_64 random(2);
  TextArena arena;
  int inlined = 0;
  for (int round = 0; round < 50'000; ++round) {
    const TermView& seed = seeds[random() % seeds.size()];
    std::string text(seed.value);
    for (uint64_t edits = 1 + random() % 3; edits > 0; --edits) {
      const size_t place = random() % text.size();
      const size_t removed = random() % 2;
      const size_t added = random() % 2;
      text.replace(place, removed, added, kAlphabet[random() % kAlphabet.size()]);
    }
    if (const auto id = EncodeInline(TermView::Typed(text, seed.datatype))) {
      ASSERT_EQ(DecodeInline(*id, arena).value, text);
      ++inlined;
    }
  }
  EXPECT_GT(inlined, 10'000);
}

}  // namespace
}  // namespace atl
