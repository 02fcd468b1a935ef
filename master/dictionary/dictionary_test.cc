#include <map>
#include <random>
#include <thread>

#include "master/dictionary/dictionary_writer.h"
#include "master/dictionary/query_terms.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

Term TermNumbered(uint64_t number) {
  const std::string text =
      Cat("http://example.org/", number, std::string(number % 997 == 0 ? 200'000 : 0, 'x'));
  const std::string annotation = Cat("x-", number % 150);
  const TermView kinds[] = {TermView::Iri(text), TermView::String(text),
                            TermView::Tagged(text, annotation), TermView::Typed(text, annotation),
                            TermView::Typed(text, xsd::kDouble)};
  return Term(kinds[number % 5]);
}

class DictionaryTest : public testing::Test {
 protected:
  static constexpr size_t kMostFresh = 50;

  void SetUp() override { Reopen(); }

  void Reopen() {
    version_ = {};
    dictionary_.reset();
    database_.reset();
    ASSERT_OK_AND_ASSIGN(database_, kv::Database::Open(folder_.path(), 8 << 20));
    ASSERT_OK_AND_ASSIGN(dictionary_, Dictionary::Open(*database_, 1 << 20, 7));
    version_ = dictionary_->latest();
  }

  static std::vector<TermId> Encode(DictionaryWriter& writer, const std::vector<Term>& terms) {
    std::vector<TermId> ids;
    for (size_t begin = 0; begin < terms.size(); begin += 20) {
      std::vector<TermView> views;
      for (size_t i = begin; i < std::min(begin + 20, terms.size()); ++i)
        views.push_back(terms[i].view());
      std::vector<TermLookup> lookups;
      lookups.reserve(views.size());
      for (const TermView& view : views)
        lookups.push_back({FingerprintOf(view, writer.seed()), &view});
      EXPECT_OK(writer.Encode(lookups));
      for (const TermLookup& lookup : lookups) ids.push_back(lookup.id);
    }
    return ids;
  }

  // Two threads encode the same terms, and must agree.
  std::vector<TermId> Write(const std::vector<Term>& terms, bool commit) {
    const auto writer = DictionaryWriter::Open(*dictionary_, budget_, kMostFresh).value();
    std::vector<TermId> others;
    std::thread other([&] { others = Encode(*writer, terms); });
    std::vector<TermId> ids = Encode(*writer, terms);
    other.join();
    EXPECT_EQ(ids, others);
    EXPECT_OK(writer->Seal());
    if (!commit) return ids;
    EXPECT_OK(writer->Commit({}, kv::Durability::kSynced));
    version_ = dictionary_->latest();
    return ids;
  }

  void Sweep(const TermMarks& kept) {
    const auto writer = DictionaryWriter::Open(*dictionary_, budget_, kMostFresh).value();
    ASSERT_OK(writer->Sweep(kept));
    ASSERT_OK(writer->Commit({}, kv::Durability::kSynced));
    version_ = dictionary_->latest();
  }

  TermId Find(const Term& term) {
    return dictionary_->Find(version_, FingerprintOf(term.view(), version_.seed)).value();
  }

  void ExpectBothWays(const DictionaryVersion& version, const Term& term, TermId id) {
    QueryTerms terms(*dictionary_, version, budget_);
    TextArena arena;
    TermView view;
    ASSERT_OK(terms.Resolve({&id, 1}, arena, {&view, 1}));
    ASSERT_TRUE(view == term.view()) << term.value.substr(0, 40);
    TermId found = kUnbound;
    ASSERT_OK(terms.Intern({&view, 1}, {&found, 1}));
    ASSERT_EQ(found, id);
  }

  ScratchFolder folder_;
  MemoryBudget budget_{16 << 10};  // A few hundred terms make a run.
  std::unique_ptr<kv::Database> database_;
  std::unique_ptr<Dictionary> dictionary_;
  DictionaryVersion version_;
};

TEST_F(DictionaryTest, ATermKeepsItsIdOverRunsMergesAbandonedWritesAndRestarts) {
  std::mt19937_64 random(1);
  std::map<uint64_t, TermId> known;
  for (int write = 0; write < 24; ++write) {
    std::vector<uint64_t> numbers(write % 4 == 0 ? 1500 : random() % 40);
    std::vector<Term> terms;
    for (uint64_t& number : numbers) terms.push_back(TermNumbered(number = random() % 4000));
    const bool commit = write % 3 != 1;
    const std::vector<TermId> ids = Write(terms, commit);
    if (!commit) {
      ASSERT_OK(dictionary_->PurgeUncommitted());
    }
    for (size_t i = 0; commit && i < ids.size(); ++i)
      ASSERT_EQ(known.try_emplace(numbers[i], ids[i]).first->second, ids[i]);
    ASSERT_OK(dictionary_->FreeUnused({}));
    if (write % 5 == 4) Reopen();
    for (const auto& [number, id] : known) {
      if (random() % 8 == 0) ExpectBothWays(version_, TermNumbered(number), id);
    }
  }
  EXPECT_EQ(version_.terms, known.size());
  EXPECT_LE(version_.runs.size(), 12U);
}

TEST_F(DictionaryTest, AQueryDoesNotSeeTermsThatWereCommittedAfterItBegan) {
  const std::vector<TermId> first = Write({TermNumbered(5)}, true);
  const DictionaryVersion before = version_;
  const Term later = TermNumbered(10);
  ExpectBothWays(version_, later, Write({later}, true)[0]);
  ExpectBothWays(before, TermNumbered(5), first[0]);
  const Fingerprint fingerprint = FingerprintOf(later.view(), before.seed);
  EXPECT_EQ(dictionary_->Find(before, fingerprint).value(), kUnbound);
}

TEST_F(DictionaryTest, ASweepDropsUnusedTermsOnceNoQueryCanSeeThem) {
  std::vector<Term> terms;
  for (uint64_t number = 1; number < 900; ++number) terms.push_back(TermNumbered(number));
  const std::vector<TermId> ids = Write(terms, true);
  const Term fresh = TermNumbered(1000);
  Write({fresh}, true);
  TermMarks kept;
  for (size_t i = 0; i < ids.size(); i += 3) kept.Add(ids[i]);
  std::optional<DictionaryVersion> before = version_;
  Sweep(kept);

  ASSERT_OK(dictionary_->FreeUnused({}));
  EXPECT_TRUE(dictionary_->sweeping());
  ExpectBothWays(*before, terms[1], ids[1]);
  before.reset();
  ASSERT_OK(dictionary_->FreeUnused({}));
  EXPECT_FALSE(dictionary_->sweeping());

  Reopen();
  EXPECT_EQ(version_.terms, 300U);
  EXPECT_EQ(Find(fresh), kUnbound);
  for (size_t i = 0; i < ids.size(); ++i) ASSERT_EQ(Find(terms[i]), i % 3 == 0 ? ids[i] : kUnbound);
  for (size_t i = 0; i < ids.size(); i += 3) ExpectBothWays(version_, terms[i], ids[i]);
  TextArena arena;
  TermView erased;
  ASSERT_OK(dictionary_->texts().Resolve({&ids[1], 1}, arena, {&erased, 1}));
  EXPECT_EQ(erased.value, "");
  const TermId again = Write({terms[1]}, true)[0];
  EXPECT_NE(again, ids[1]);
  ExpectBothWays(version_, terms[1], again);
}

TEST_F(DictionaryTest, ARestartDuringASweepAsksForAnother) {
  Write({TermNumbered(5)}, true);
  Sweep({});
  Reopen();
  EXPECT_TRUE(dictionary_->sweep_was_lost());
}

TEST_F(DictionaryTest, LanguageTagsMatchWithoutCaseAndKeepTheirFirstSpelling) {
  const std::vector<Term> terms = {Term(TermView::Tagged("reef", "en-GB")),
                                   Term(TermView::Tagged("reef", "EN-gb")),
                                   Term(TermView::Tagged("lagoon", "EN-gb"))};
  const std::vector<TermId> ids = Write(terms, true);
  EXPECT_EQ(ids[0], ids[1]);
  TextArena arena;
  std::array<TermView, 3> views;
  ASSERT_OK(dictionary_->texts().Resolve(ids, arena, views));
  EXPECT_EQ(views[1].language, "en-GB");
  EXPECT_EQ(views[2].language, "EN-gb");
}

}  // namespace
}  // namespace atl
