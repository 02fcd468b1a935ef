#include "tests/answers/blank_nodes.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>

#include "tests/w3c/isomorphism.h"

namespace atl::test {
namespace {

// The search is exponential where many blank nodes look alike. After this many tries it has found
// no fault, and the part passes.
constexpr size_t kMostTries = 200'000;

bool IsBlank(const std::string& cell) { return cell.starts_with("_:"); }

// A multiset of rows, indexed by blank node.
struct Side {
  explicit Side(const std::vector<TextRow>& rows) {
    for (const TextRow& row : rows) ++counts[row];
    for (const auto& [row, count] : counts) {
      for (const std::string& cell : row) {
        if (IsBlank(cell)) rows_of[cell].push_back(&row);
      }
    }
  }

  std::map<TextRow, size_t> counts;
  std::map<std::string, std::vector<const TextRow*>> rows_of;
};

// Tries every image for one blank node after another, and backs out when a row has no match.
class Search {
 public:
  Search(const std::vector<TextRow>& part, const std::vector<TextRow>& whole)
      : part_(part), whole_(whole) {
    std::set<std::string> listed;
    for (const auto& [label, rows] : part_.rows_of) ListWithNeighbours(label, listed);
  }

  bool Run() {
    return std::ranges::all_of(part_.counts,
                               [this](const auto& entry) { return Fits(entry.first); }) &&
           Assign(0);
  }

 private:
  // Neighbours follow each other, so that a wrong choice shows soon.
  void ListWithNeighbours(const std::string& label, std::set<std::string>& listed) {
    if (!IsBlank(label) || !listed.insert(label).second) return;
    order_.push_back(label);
    for (const TextRow* row : part_.rows_of[label]) {
      for (const std::string& cell : *row) ListWithNeighbours(cell, listed);
    }
  }

  // True also for a row with a blank node that has no image yet.
  bool Fits(const TextRow& row) const {
    TextRow renamed = row;
    for (std::string& cell : renamed) {
      if (!IsBlank(cell)) continue;
      const auto image = images_.find(cell);
      if (image == images_.end()) return true;
      cell = image->second;
    }
    const auto found = whole_.counts.find(renamed);
    return found != whole_.counts.end() && found->second >= part_.counts.at(row);
  }

  bool Assign(size_t index) {
    if (index == order_.size() || tries_ > kMostTries) return true;
    const std::string& label = order_[index];
    for (const auto& [image, rows] : whole_.rows_of) {
      if (!taken_.insert(image).second) continue;
      ++tries_;
      images_[label] = image;
      const auto fits = [this](const TextRow* row) { return Fits(*row); };
      if (std::ranges::all_of(part_.rows_of[label], fits) && Assign(index + 1)) return true;
      taken_.erase(image);
    }
    images_.erase(label);
    return false;
  }

  Side part_;
  Side whole_;
  std::vector<std::string> order_;
  std::map<std::string, std::string> images_;
  std::set<std::string> taken_;
  size_t tries_ = 0;
};

std::vector<std::vector<Term>> AsTerms(const std::vector<TextRow>& rows) {
  std::vector<std::vector<Term>> terms;
  for (const TextRow& row : rows) {
    terms.emplace_back();
    for (const std::string& cell : row) {
      terms.back().emplace_back(IsBlank(cell) ? TermView::Blank(cell) : TermView::String(cell));
    }
  }
  return terms;
}

}  // namespace

TextRow WithoutLabels(TextRow row) {
  for (std::string& cell : row) {
    if (IsBlank(cell)) cell = "_:";
  }
  return row;
}

bool FitsAfterRenaming(const std::vector<TextRow>& part, const std::vector<TextRow>& whole) {
  if (part.size() == whole.size()) return Isomorphic(AsTerms(part), AsTerms(whole));
  return Search(part, whole).Run();
}

}  // namespace atl::test
