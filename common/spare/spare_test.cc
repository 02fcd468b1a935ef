#include <gmock/gmock.h>

#include "common/spare/change_clock.h"
#include "common/spare/ranking.h"
#include "common/spare/spare_file.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::Optional;

constexpr uint64_t kMega = 1 << 20;

TEST(Fading, HalvesWithEachUnitOfTime) {
  Fading sum;
  sum.Add(8, 100);
  sum.Add(1, 102);
  EXPECT_DOUBLE_EQ(sum.At(103), 1.5);
}

TEST(Ranking, ACandidateEvictsOnlyWhatItBeatsByTheMargin) {
  const std::vector<Claim> residents = {{10, kMega}, {1, kMega}};
  EXPECT_THAT(MakeRoom({0.1, kMega}, residents, 3 * kMega, 9), Optional(IsEmpty()));
  EXPECT_EQ(MakeRoom({1.9, kMega}, residents, 2 * kMega, 9), std::nullopt);
  EXPECT_THAT(MakeRoom({2.1, kMega}, residents, 2 * kMega, 9), Optional(ElementsAre(1)));
  EXPECT_THAT(MakeRoom({2.1, kMega}, residents, 3 * kMega, 2), Optional(ElementsAre(1)));
  EXPECT_EQ(MakeRoom({0.5, 1}, residents, 2 * kMega, 9), std::nullopt);
  EXPECT_EQ(MakeRoom({1000, 3 * kMega}, residents, 2 * kMega, 9), std::nullopt);
}

TEST(Ranking, WithEveryPlaceTakenACandidateMustBeatTheLeastGainByTheMargin) {
  const std::vector<Claim> residents = {{.gain = 9, .bytes = 1 << 20}, {.gain = 4, .bytes = 4096}};
  const auto evicted_by = [&](double gain) {
    return MakeRoom({.gain = gain, .bytes = 4096}, residents, 1 << 30, residents.size());
  };
  EXPECT_EQ(evicted_by(4 * kStabilityMargin), std::nullopt);
  EXPECT_EQ(evicted_by(4 * kStabilityMargin + 1), std::vector<size_t>{1});
}

TEST(Ranking, ASmallerBudgetDropsTheWeakestFirst) {
  const std::vector<Claim> residents = {{10, kMega}, {15, 2 * kMega}, {1, kMega}};
  EXPECT_THAT(Shrink(residents, 4 * kMega), IsEmpty());
  EXPECT_THAT(Shrink(residents, 2 * kMega), ElementsAre(2, 1));
}

TEST(ChangeClock, TellsWhichPredicatesAreAsTheyWere) {
  const TermId written = MakeId(Tag::kIri, 1);
  const TermId other = MakeId(Tag::kIri, 2);
  Batch quads(2);
  quads.rows = 1;
  quads.columns = {{other}, {written}};
  const ChangeClock before;
  const ChangeClock after = before.After(std::array<const Batch*, 1>{&quads});
  EXPECT_TRUE(after.Unchanged(other, before.latest()));
  EXPECT_FALSE(after.Unchanged(written, before.latest()));
  EXPECT_FALSE(after.Unchanged(kUnbound, before.latest()));
  EXPECT_FALSE(before.Unchanged(written, after.latest()));
  EXPECT_FALSE(ChangeClock().Unchanged(other, after.latest()));
}

TEST(SpareFile, FilesShareALimitAndGiveTheirBytesBack) {
  const ScratchFolder folder;
  const auto ledger = std::make_shared<SpareLedger>();
  ledger->limit = 5;
  SpareFile second(folder.path(), ledger, 4);
  {
    SpareFile first(folder.path(), ledger, 4);
    ASSERT_OK(first.Append("abc"));
    EXPECT_FALSE(first.Append("de").ok());
    EXPECT_FALSE(second.Append("xyz").ok());
  }
  ASSERT_OK_AND_ASSIGN(const ScratchFile::Extent extent, second.Append("xyz"));
  EXPECT_EQ(second.Read(extent).value(), "xyz");
  EXPECT_EQ(ledger->used, 3U);
}

}  // namespace
}  // namespace atl
