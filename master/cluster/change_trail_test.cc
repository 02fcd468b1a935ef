#include "master/cluster/change_trail.h"

#include <gtest/gtest.h>

namespace atl {
namespace {

constexpr TermId kWatched{1};
constexpr TermId kOther{2};

ChangeTrail::Pointer After(ChangeTrail::Pointer before, TermId predicate) {
  Batch quads(4);
  quads.rows = 1;
  for (Column& column : quads.columns) column.push_back(kOther);
  quads.columns[1][0] = predicate;
  return ChangeTrail::Extend(std::move(before), std::array<const Batch*, 1>{&quads});
}

bool Holds(const ChangeTrail::Pointer& later, const ChangeTrail::Pointer& earlier) {
  return ChangeTrail::Follows(
      *later, *earlier, [](TermId predicate, TermId /*object*/) { return predicate == kWatched; });
}

TEST(ChangeTrail, OnlyAChangeThatMattersSeparatesTwoVersions) {
  const auto first = After(ChangeTrail::Begin(), kWatched);
  const auto second = After(After(first, kOther), kOther);
  EXPECT_TRUE(Holds(second, first));
  EXPECT_FALSE(Holds(After(After(second, kWatched), kOther), second));
}

TEST(ChangeTrail, NothingHoldsBackwardsOrAcrossBranches) {
  const auto root = ChangeTrail::Begin();
  const auto abandoned = After(root, kOther);
  EXPECT_FALSE(Holds(root, abandoned));
  EXPECT_FALSE(Holds(After(After(root, kOther), kOther), abandoned));
  EXPECT_FALSE(Holds(ChangeTrail::Begin(), root));
}

TEST(ChangeTrail, ALongTrailLetsGoOfItsStart) {
  auto trail = ChangeTrail::Begin();
  const std::weak_ptr<const ChangeTrail> start = trail;
  for (int i = 0; i < 1000; ++i) trail = After(trail, kOther);
  EXPECT_TRUE(start.expired());
}

}  // namespace
}  // namespace atl
