// Colour refinement, with a search where it leaves a choice. Rows and blank nodes of both sides are
// coloured together, by exact signatures and not by hashes, so a colour means the same on each.

#include "tests/w3c/isomorphism.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"

namespace atl {
namespace {

using Rows = std::vector<std::vector<Term>>;
using Colours = std::vector<size_t>;

template <typename Key>
size_t NumberOf(std::map<Key, size_t>& numbers, Key key) {
  return numbers.try_emplace(std::move(key), numbers.size()).first->second;
}

// A vertex is a row or a blank node. An edge joins a row to a blank node in one of its columns.
struct Vertex {
  bool on_left = false;
  std::vector<std::pair<size_t, size_t>> edges;  // Column and vertex.
};

class Matcher {
 public:
  bool Match(const Rows& left, const Rows& right) {
    AddSide(left, true);
    AddSide(right, false);
    return Search(first_colours_);
  }

 private:
  size_t AddVertex(bool on_left, std::string description) {
    vertices_.push_back({on_left});
    first_colours_.push_back(NumberOf(descriptions_, std::move(description)));
    return vertices_.size() - 1;
  }

  static std::string Describe(const std::vector<Term>& row) {
    std::string description = "row";
    for (Term term : row) {
      if (term.kind == TermKind::kBlank) term.value.clear();
      absl::AsciiStrToLower(&term.language);
      AppendNTriples(term.view(), description.append("\t"));
    }
    return description;
  }

  void AddSide(const Rows& rows, bool on_left) {
    std::map<std::string, size_t> blanks;
    for (const std::vector<Term>& row : rows) {
      const size_t vertex = AddVertex(on_left, Describe(row));
      for (size_t column = 0; column < row.size(); ++column) {
        if (row[column].kind != TermKind::kBlank) continue;
        const auto [blank, is_new] = blanks.try_emplace(row[column].value, vertices_.size());
        if (is_new) blanks_.push_back(AddVertex(on_left, "blank"));
        vertices_[vertex].edges.emplace_back(column, blank->second);
        vertices_[blank->second].edges.emplace_back(column, vertex);
      }
    }
  }

  // Splits colours by their neighbours until none splits. They end up below the vertex count.
  void Refine(Colours& colours) const {
    for (size_t count = 0;;) {
      std::map<std::vector<std::pair<size_t, size_t>>, size_t> signatures;
      Colours refined;
      for (size_t i = 0; i < vertices_.size(); ++i) {
        std::vector<std::pair<size_t, size_t>> signature = vertices_[i].edges;
        for (auto& [column, neighbour] : signature) neighbour = colours[neighbour];
        std::sort(signature.begin(), signature.end());
        signature.emplace_back(0, colours[i]);
        refined.push_back(NumberOf(signatures, std::move(signature)));
      }
      colours = std::move(refined);
      if (std::exchange(count, signatures.size()) == signatures.size()) return;
    }
  }

  bool Balanced(const Colours& colours) const {
    std::vector<int> surplus(colours.size());
    for (size_t i = 0; i < colours.size(); ++i)
      surplus[colours[i]] += vertices_[i].on_left ? 1 : -1;
    return std::all_of(surplus.begin(), surplus.end(), [](int count) { return count == 0; });
  }

  // Pairs the blank nodes of each colour in the order they came. Where they are interchangeable, as
  // they mostly are, this spares a search as deep as they are many.
  bool MatchesInOrder(Colours colours) const {
    std::map<std::pair<bool, size_t>, size_t> seen;
    for (const size_t blank : blanks_) {
      colours[blank] += colours.size() * seen[{vertices_[blank].on_left, colours[blank]}]++;
    }
    Refine(colours);
    return Balanced(colours);
  }

  std::optional<size_t> AmbiguousBlank(const Colours& colours) const {
    std::vector<int> uses(colours.size());
    for (const size_t blank : blanks_) {
      if (vertices_[blank].on_left && ++uses[colours[blank]] > 1) return blank;
    }
    return std::nullopt;
  }

  bool Search(Colours colours) const {
    Refine(colours);
    if (!Balanced(colours)) return false;
    const std::optional<size_t> chosen = AmbiguousBlank(colours);
    if (!chosen || MatchesInOrder(colours)) return true;
    return std::any_of(blanks_.begin(), blanks_.end(), [&](size_t other) {
      if (vertices_[other].on_left || colours[other] != colours[*chosen]) return false;
      Colours paired = colours;
      paired[*chosen] = paired[other] = colours.size();
      return Search(std::move(paired));
    });
  }

  std::vector<Vertex> vertices_;
  std::vector<size_t> blanks_;
  std::map<std::string, size_t> descriptions_;
  Colours first_colours_;
};

}  // namespace

bool Isomorphic(const Rows& left, const Rows& right) {
  return left.size() == right.size() && Matcher().Match(left, right);
}

}  // namespace atl
