#include "slave/store/shard_store.h"

#include <random>
#include <set>

#include "slave/store/pages/cursor.h"
#include "slave/store/pages/difference.h"
#include "slave/store/shard_statistics.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using Quads = std::set<Key>;

std::vector<Key> InOrder(const Quads& quads, Order order) {
  const Layout& layout = LayoutOf(order);
  std::vector<Key> keys;
  for (const Key& quad : quads) {
    if (order != Order::kGspo || quad[kGraph] != 0)
      keys.push_back({quad[layout[0]], quad[layout[1]], quad[layout[2]], quad[layout[3]]});
  }
  std::ranges::sort(keys);
  return keys;
}

std::vector<Key> Read(Cursor& cursor, const Key& low, const Key& high, size_t length) {
  std::vector<Key> keys;
  cursor.Seek(low, high, length);
  for (Slice slice; cursor.Next(slice);) {
    for (size_t row = slice.begin; row < slice.end; ++row) keys.push_back(slice.KeyAt(row));
  }
  EXPECT_OK(cursor.status());
  return keys;
}

void ExpectHolds(const ShardVersion& version, const Quads& quads) {
  EXPECT_EQ(version.triples(), quads.size());
  for (size_t i = 0; i < kOrderCount; ++i) {
    Cursor cursor(version, static_cast<Order>(i));
    EXPECT_EQ(Read(cursor, {}, {}, 0), InOrder(quads, static_cast<Order>(i))) << "order " << i;
  }
}

class ShardStoreTest : public testing::Test {
 protected:
  void SetUp() override { Reopen(); }

  void Reopen() {
    store_.reset();
    ASSERT_OK_AND_ASSIGN(
        store_, ShardStore::Open(folder_.path() / "shard", folder_.path(), 8 << 20, 64 << 10));
  }

  Key RandomQuad(uint64_t range) {
    return {1 + random_() % range, 1 + random_() % 4, (random_() % 3) << 60 | random_() % range,
            random_() % 4 == 0 ? random_() % 3 : 0};
  }

  // Some are in `held`, if it has any.
  std::vector<Key> RandomQuads(size_t count, uint64_t range, const Quads& held = {}) {
    std::vector<Key> quads;
    while (quads.size() < count) {
      const Key quad = RandomQuad(range);
      const auto near = held.lower_bound(quad);
      quads.push_back(near != held.end() && random_() % 4 != 0 ? *near : quad);
    }
    return quads;
  }

  std::unique_ptr<QuadSorter> Sort(const std::vector<Key>& quads) {
    auto sorter = std::make_unique<QuadSorter>(folder_.path(), budget_,
                                               random_() % 2 == 0 ? 1 + quads.size() / 5 : 0);
    Batch batch(kKeyWidth);
    batch.rows = quads.size();
    for (const Key& quad : quads) {
      for (size_t i = 0; i < kKeyWidth; ++i) batch.columns[i].push_back(TermId{quad[i]});
    }
    EXPECT_OK(sorter->Add(batch));
    return sorter;
  }

  absl::StatusOr<ShardStore::Staged> Stage(const ShardVersion& base, const ShardStore::Step& step) {
    return store_->Stage(base, step, [](double) { return absl::OkStatus(); });
  }

  node::Checkpoint NextCheckpoint() {
    node::Checkpoint checkpoint;
    checkpoint.set_number(store_->current()->checkpoint + 1);
    checkpoint.set_write(random_());
    return checkpoint;
  }

  // Gives the checkpoint that would commit them.
  node::Checkpoint Stage(size_t count, uint64_t range, size_t page_rows, Quads& added) {
    const std::vector<Key> quads = RandomQuads(count, range);
    added.insert(quads.begin(), quads.end());
    node::Checkpoint checkpoint = NextCheckpoint();
    EXPECT_OK(Stage(*store_->current(), {.write = checkpoint.write(),
                                         .stamp = 1,
                                         .page_rows = page_rows,
                                         .added = Sort(quads).get()}));
    return checkpoint;
  }

  // Does a change to quads_.
  void ExpectCounts(const SmallChange& change, const ChangeCounts& counts) {
    uint64_t removed = 0;
    uint64_t added = 0;
    for (const Key& quad : change.removed) removed += quads_.erase(quad);
    for (const Key& quad : change.added) added += quads_.insert(quad).second ? 1 : 0;
    EXPECT_EQ(counts.removed, removed);
    EXPECT_EQ(counts.added, added);
  }

  SmallChange RandomChange(size_t most) {
    return {RandomQuads(random_() % most, 30, quads_), RandomQuads(random_() % most, 30),
            1 + random_() % 3};
  }

  std::mt19937_64 random_{1};
  ScratchFolder folder_;
  MemoryBudget budget_{64 << 20};
  std::unique_ptr<ShardStore> store_;
  Quads quads_;
};

TEST_F(ShardStoreTest, EveryOrderHoldsTheUnionOfTheWritesAndOldVersionsStayReadable) {
  for (int write = 0; write < 25; ++write) {
    const std::shared_ptr<const ShardVersion> before = store_->current();
    const Quads held = quads_;
    ASSERT_OK(store_->Apply(
        Stage(write % 4 == 1 ? 400 : random_() % 6, 10 + write * 4, 1 + random_() % 3, quads_)));
    ExpectHolds(*store_->current(), quads_);
    if (write % 5 == 0) ExpectHolds(*before, held);
  }
  Reopen();
  ExpectHolds(*store_->current(), quads_);
}

TEST_F(ShardStoreTest, PatchesAndStagedStepsInAnyMixAgreeWithASet) {
  std::shared_ptr<const ShardVersion> version = store_->current();
  node::Checkpoint checkpoint = NextCheckpoint();
  for (int round = 0; round < 150; ++round) {
    SCOPED_TRACE(round);
    const auto before = version;
    const Quads held = quads_;
    const size_t page_rows = 1 + round / 30 * 2;
    if (random_() % 3 != 0) {
      const std::vector<SmallChange> changes = {RandomChange(4),
                                                RandomChange(round % 7 == 0 ? 90 : 4)};
      ASSERT_OK_AND_ASSIGN(const PatchedVersion patched,
                           PatchVersion(*version, changes, page_rows));
      for (size_t i = 0; i < changes.size(); ++i) ExpectCounts(changes[i], patched.counts[i]);
      version = patched.version;
    } else {
      SmallChange change = RandomChange(random_() % 2 == 0 ? 1 : 200);
      const bool clears = random_() % 12 == 0;
      ASSERT_OK_AND_ASSIGN(const ShardStore::Staged staged,
                           Stage(*version, {checkpoint.write(), change.stamp, page_rows, clears,
                                            Sort(change.removed).get(), Sort(change.added).get()}));
      if (clears) change.removed.assign(quads_.begin(), quads_.end());
      ExpectCounts(change, staged.counts);
      version = staged.version;
      if (random_() % 2 == 0) {
        ASSERT_OK(store_->Apply(checkpoint));
        version = store_->current();
        checkpoint = NextCheckpoint();
      }
    }
    ExpectHolds(*version, quads_);
    ExpectHolds(*before, held);
  }
  ASSERT_OK(Stage(*std::exchange(version, nullptr), {.write = checkpoint.write(), .page_rows = 4}));
  Reopen();
  ASSERT_OK(store_->Apply(checkpoint));
  ExpectHolds(*store_->current(), quads_);
}

TEST_F(ShardStoreTest, RemovingEveryRowLeavesNoBlockBehind) {
  ASSERT_OK(store_->Apply(Stage(3000, 1000, 4, quads_)));
  ASSERT_OK(store_->Apply(Stage(300, 1000, 4, quads_)));
  const node::Checkpoint checkpoint = NextCheckpoint();
  ASSERT_OK(Stage(*store_->current(), {.write = checkpoint.write(),
                                       .page_rows = 4,
                                       .removed = Sort({quads_.begin(), quads_.end()}).get()}));
  ASSERT_OK(store_->Apply(checkpoint));
  ExpectHolds(*store_->current(), {});
  store_->database().AwaitCompaction();
  EXPECT_EQ(store_->database().CountEntries(kv::Space::kBulk), 0U);
}

TEST_F(ShardStoreTest, AStagedWriteOutlivesARestartAndShowsOnlyOnceApplied) {
  const node::Checkpoint entry = Stage(30'000, 100'000, 512, quads_);  // Enough for an SST file.
  Reopen();
  ExpectHolds(*store_->current(), {});
  ASSERT_OK(store_->Apply(entry));
  ASSERT_OK(store_->Apply(entry));
  ExpectHolds(*store_->current(), quads_);
}

TEST_F(ShardStoreTest, ADiscardedWriteLeavesNothingAndCannotBeApplied) {
  ASSERT_OK(store_->Apply(Stage(100, 20, 8, quads_)));
  Quads discarded;
  const node::Checkpoint entry = Stage(100, 20, 8, discarded);
  ASSERT_OK(store_->Discard());
  EXPECT_THAT(store_->Apply(entry), FailsWith(absl::StatusCode::kFailedPrecondition, "old copy"));
  ASSERT_OK(store_->Apply(Stage(10, 20, 8, quads_)));
  ExpectHolds(*store_->current(), quads_);
}

TEST_F(ShardStoreTest, OneCursorFindsPrefixesAndRangesInAnySequence) {
  ASSERT_OK(store_->Apply(Stage(600, 25, 7, quads_)));
  const std::vector<Key> all = InOrder(quads_, Order::kSpo);
  Cursor cursor(*store_->current(), Order::kSpo);
  for (int round = 0; round < 1500; ++round) {
    const size_t length = 1 + random_() % 3;
    const Key low = RandomQuad(27);
    Key high = low;
    high[length - 1] += random_() % 2 * (random_() % 5);
    std::vector<Key> expected;
    std::ranges::copy_if(all, std::back_inserter(expected), [&](const Key& key) {
      return ComparePrefix(key, low, length) >= 0 && ComparePrefix(key, high, length) <= 0;
    });
    ASSERT_EQ(Read(cursor, low, high, length), expected) << "round " << round;
  }
}

TEST_F(ShardStoreTest, AWriteGoesOnWhileQueriesHoldAllOfTheMemory) {
  Reservation queries(budget_);
  ASSERT_TRUE(queries.Resize(budget_.limit()));
  ASSERT_OK(store_->Apply(Stage(20'000, 1000, 512, quads_)));
  ExpectHolds(*store_->current(), quads_);
}

TEST_F(ShardStoreTest, StatisticsCountEachPredicateExactly) {
  ASSERT_OK(store_->Apply(Stage(500, 40, 4, quads_)));
  ASSERT_OK_AND_ASSIGN(const node::ShardStatistics statistics, MeasureShard(*store_->current()));
  ASSERT_EQ(statistics.predicates_size(), 4);
  for (const node::ShardStatistics::Predicate& predicate : statistics.predicates()) {
    std::multiset<uint64_t> objects;
    std::set<uint64_t> subjects;
    for (const Key& quad : quads_) {
      if (quad[kPredicate] != predicate.id()) continue;
      subjects.insert(quad[kSubject]);
      objects.insert(quad[kObject]);
    }
    EXPECT_EQ(predicate.triples(), objects.size());
    EXPECT_EQ(predicate.subjects(), subjects.size());
    EXPECT_EQ(predicate.heavy_counts(0), objects.count(predicate.heavy_objects(0)));
  }
}

TEST_F(ShardStoreTest, ACopyHoldsTheSameAndFetchesOnlyWhatItLacks) {
  ASSERT_OK_AND_ASSIGN(
      auto copy, ShardStore::Open(folder_.path() / "copy", folder_.path(), 8 << 20, 64 << 10));
  std::vector<size_t> fetched;
  for (const size_t count : {2000, 3, 0, 5}) {
    const node::Checkpoint checkpoint = Stage(count, 300, 4, quads_);
    ASSERT_OK(store_->Apply(checkpoint));
    node::ShardManifest outline = Outline(*store_->current());
    *outline.mutable_checkpoint() = checkpoint;
    fetched.push_back(0);
    ASSERT_OK(copy->Copy(outline, [&](std::span<const uint64_t> blocks) {
      ++fetched.back();
      return std::vector{store_->current()->ReadBlock(blocks[0]).value()};
    }));
    ExpectHolds(*copy->current(), quads_);
    EXPECT_OK(copy->Apply(checkpoint));
  }
  EXPECT_LT(fetched[1], fetched[0] / 10);
  EXPECT_EQ(fetched[2], 0U);
  copy.reset();
  ASSERT_OK_AND_ASSIGN(
      copy, ShardStore::Open(folder_.path() / "copy", folder_.path(), 8 << 20, 64 << 10));
  ExpectHolds(*copy->current(), quads_);
}

TEST_F(ShardStoreTest, AWriteThatWasLeftHalfWayCannotBeApplied) {
  node::Checkpoint checkpoint = NextCheckpoint();
  ASSERT_OK(Stage(*store_->current(), {.write = checkpoint.write(), .page_rows = 4, .number = 1}));
  checkpoint.set_step(2);
  EXPECT_TRUE(absl::IsFailedPrecondition(store_->Apply(checkpoint)));
}

TEST_F(ShardStoreTest, TheDifferenceOfTwoVersionsTurnsOneIntoTheOther) {
  std::vector<std::pair<std::shared_ptr<const ShardVersion>, Quads>> history = {
      {store_->current(), {}}};
  for (int round = 0; round < 60; ++round) {
    std::shared_ptr<const ShardVersion> version = history.back().first;
    const std::vector<SmallChange> changes = {RandomChange(round % 5 == 0 ? 90 : 4)};
    ASSERT_OK_AND_ASSIGN(const PatchedVersion patched, PatchVersion(*version, changes, 3));
    ExpectCounts(changes[0], patched.counts[0]);
    version = patched.version;
    if (round % 4 == 0) {
      const node::Checkpoint checkpoint = NextCheckpoint();
      ASSERT_OK(Stage(*version, {.write = checkpoint.write(), .page_rows = 3}));
      ASSERT_OK(store_->Apply(checkpoint));
      version = store_->current();
    }
    auto [before, quads] = history[random_() % history.size()];
    for (std::optional<Key> from = Key{}; from;) {
      ASSERT_OK_AND_ASSIGN(const ShardDifference difference,
                           Compare(*before, *version, *from, 1 + random_() % 20));
      for (const Key& quad : difference.removed) EXPECT_EQ(quads.erase(quad), 1U);
      for (const Row& row : difference.added) quads.insert(row.key);
      from = difference.next;
    }
    EXPECT_EQ(quads, quads_) << "round " << round;
    history.emplace_back(version, quads_);
  }
}

}  // namespace
}  // namespace atl
