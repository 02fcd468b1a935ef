#pragma once

#include <algorithm>
#include <cstddef>
#include <random>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "common/base/bytes.h"
#include "common/rdf/term_source.h"
#include "tests/reference/reference.h"
#include "tests/support/memory_terms.h"

namespace atl::reference {

// Each variable's value, by number, or kUnbound.
using Solution = std::vector<TermId>;
using Solutions = std::vector<Solution>;

// What the parts of one evaluation share. After a failure they wind down with any result, which
// spares the definitions all error handling.
class Context {
 public:
  explicit Context(const Options& options) : options_(options), random_(options.seed) {}

  const Options& options() const { return options_; }
  TermSource& terms() { return terms_; }
  TermId Intern(const TermView& term) { return terms_.Name(term); }
  TermId Iri(std::string_view iri) { return Intern(TermView::Iri(iri)); }
  Term Resolve(TermId id) { return terms_.TermOf(id); }

  const absl::Status& status() const { return status_; }
  void Note(const absl::Status& status) { status_.Update(status); }

  // Accounts for `steps` of work that add to `held` solutions. False once the evaluation has
  // failed.
  bool Spend(size_t steps, size_t held);

  // The choices that the specification leaves open.
  bool Toss() { return random_() % 2 == 0; }
  template <typename T>
  void Shuffle(std::vector<T>& items) {
    std::shuffle(items.begin(), items.end(), random_);
  }

  // An engine may well choose alike in every group, which shuffles seldom do. So under half of the
  // seeds, terms have a fixed rank that decides before their order does.
  uint64_t Rank(TermId id) const {
    return options_.seed % 2 == 0 ? 0 : Mix(Bits(id) ^ Mix(options_.seed));
  }

 private:
  const Options& options_;
  MemoryTerms terms_;
  std::mt19937_64 random_;
  absl::Status status_;
  size_t steps_ = 0;
};

}  // namespace atl::reference
