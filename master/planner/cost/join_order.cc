#include "master/planner/cost/join_order.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "master/planner/cost/cost_model.h"

namespace atl {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// What a greedy step expects each of its rows to cost in the steps after it.
constexpr double kLaterCostARow = 100;
constexpr double kHarmlessProductRows = 256;
constexpr size_t kGreedyStarts = 3;
constexpr size_t kGreedyWindow = 256;

constexpr size_t kMostExhaustiveUnits = 14;
constexpr double kSearchCostAChoice = 100;  // Twice the nanoseconds that pricing one takes.

// A greedy plan never hashes more than a scan's worth of rows, so it streams. Another must be
// clearly cheaper to replace it.
constexpr double kWorthwhileShare = 0.9;

struct Solution {
  std::vector<JoinStep> steps;
  double cost = kInfinity;
};

class GreedySearch {
 public:
  explicit GreedySearch(const JoinProblem& problem) : problem_(problem), model_(problem) {
    for (const Atom& atom : problem.atoms) scans_.push_back(model_.ScanPrice(atom));
  }

  Solution Run() const {
    if (problem_.input) return From(*problem_.input, {.rows = problem_.input->rows});
    std::vector<size_t> starts(scans_.size());
    std::iota(starts.begin(), starts.end(), 0);
    std::ranges::stable_sort(starts, {}, [this](size_t atom) { return Score(scans_[atom]); });
    starts.resize(std::min(starts.size(), starts.size() > kGreedyWindow ? 1 : kGreedyStarts));
    Solution best;
    for (const size_t atom : starts) {
      if (scans_[atom].cost >= best.cost) continue;
      Solution next = From(model_.Scan(problem_.atoms[atom]),
                           {JoinStep::Kind::kScan, atom, 0, 0, scans_[atom].rows});
      if (next.cost < best.cost) best = std::move(next);
    }
    return best;
  }

 private:
  struct Choice {
    size_t index = 0;  // Among those that are left.
    bool hashed = false;
    bool product = true;
    Price price = {.cost = kInfinity};
  };

  static double Score(const Price& price) { return price.cost + price.rows * kLaterCostARow; }

  Solution From(JoinEstimate estimate, JoinStep first) const {
    std::vector<size_t> left(scans_.size());
    std::iota(left.begin(), left.end(), 0);
    if (first.kind == JoinStep::Kind::kScan) std::erase(left, first.atom);
    std::vector<JoinStep> steps = {first};
    while (!left.empty()) {
      const Choice choice = Choose(estimate, left);
      const size_t atom = left[choice.index];
      const size_t so_far = steps.size() - 1;
      if (choice.hashed) steps.push_back({JoinStep::Kind::kScan, atom, 0, 0, scans_[atom].rows});
      steps.push_back({choice.hashed ? JoinStep::Kind::kHashJoin : JoinStep::Kind::kProbe, atom,
                       so_far, so_far + 1, choice.price.rows});
      model_.Advance(estimate, choice.price, problem_.atoms[atom]);
      left.erase(left.begin() + static_cast<ptrdiff_t>(choice.index));
    }
    return {std::move(steps), estimate.cost};
  }

  // A cross product comes last, unless it is small and saves the rows a trip back to their shard.
  // In a huge pattern, the choice is among the first atoms that join.
  Choice Choose(const JoinEstimate& estimate, std::span<const size_t> left) const {
    Choice best;
    const std::optional<size_t> overdue = model_.Overdue(estimate);
    for (size_t index = 0, priced = 0; index < left.size() && priced < kGreedyWindow; ++index) {
      if (overdue && left[index] != overdue) continue;
      const Atom& atom = problem_.atoms[left[index]];
      const Price& scan = scans_[left[index]];
      const bool harmless = scan.shard != JoinEstimate::kNone && scan.shard == estimate.shard &&
                            estimate.rows * scan.rows <= kHarmlessProductRows;
      const bool product = scan.rows >= 2 && !harmless && !CostModel::Connected(estimate, atom);
      if (product && !best.product) continue;
      ++priced;
      for (const bool hashed : {false, true}) {
        const Price price =
            hashed ? model_.HashJoin(estimate, scan, atom) : model_.Probe(estimate, atom);
        if ((best.product && !product) || Score(price) < Score(best.price))
          best = {index, hashed, product, price};
      }
    }
    return best;
  }

  const JoinProblem& problem_;
  CostModel model_;
  std::vector<Price> scans_;
};

// Keeps the cheapest plan for each set of units: the atoms, then the input.
class ExhaustiveSearch {
 public:
  ExhaustiveSearch(const JoinProblem& problem, size_t units, double bound)
      : problem_(problem), model_(problem), bound_(bound), best_(size_t{1} << units) {}

  // No steps if nothing beats the bound.
  std::vector<JoinStep> Run(bool bushy) {
    for (size_t i = 0; i < problem_.atoms.size(); ++i) {
      best_[size_t{1} << i] = Entry{model_.Scan(problem_.atoms[i]), {JoinStep::Kind::kScan, i}};
    }
    if (problem_.input) best_[best_.size() / 2] = Entry{*problem_.input, {}};
    for (size_t set = 1; set < best_.size(); ++set) {
      if (!std::has_single_bit(set)) Solve(set, bushy);
    }
    std::vector<JoinStep> steps;
    if (best_.back()) Collect(best_.size() - 1, steps);
    return steps;
  }

 private:
  struct Entry {
    JoinEstimate estimate;
    JoinStep step;   // Its inputs are sets.
    size_t due = 0;  // The unit that must be joined next, as a set.
  };

  // True if the set has a plan that may go on with `other`.
  bool Joins(size_t set, size_t other) const {
    const std::optional<Entry>& entry = best_[set];
    return entry && (entry->due & ~other) == 0;
  }

  void Solve(size_t set, bool bushy) {
    Price best = {.cost = bound_};
    std::optional<JoinStep> step;
    const auto offer = [&](const Price& price, const JoinStep& how) {
      if (price.cost >= best.cost) return;
      best = price;
      step = how;
    };
    const auto offer_hash_join = [&](size_t right) {
      if (!Joins(set ^ right, right) || !Joins(right, set ^ right)) return;
      const JoinEstimate& one = best_[set ^ right].value().estimate;
      const JoinEstimate& other = best_[right].value().estimate;
      if (one.cost + other.cost >= best.cost) return;
      offer(model_.HashJoin(one, other), {JoinStep::Kind::kHashJoin, 0, set ^ right, right});
    };
    for (size_t rest = set; rest != 0; rest &= rest - 1) {
      const size_t unit = std::countr_zero(rest);
      const size_t others = set ^ size_t { 1 } << unit;
      if (unit < problem_.atoms.size() && Joins(others, set ^ others)) {
        offer(model_.Probe(best_[others].value().estimate, problem_.atoms[unit]),
              {JoinStep::Kind::kProbe, unit, others});
      }
      if (!bushy) offer_hash_join(set ^ others);
    }
    const size_t all_but_first = bushy ? set & (set - 1) : 0;
    for (size_t right = all_but_first; right != 0; right = (right - 1) & all_but_first)
      offer_hash_join(right);
    if (!step) return;
    JoinEstimate estimate = best_[step->left].value().estimate;
    if (step->kind == JoinStep::Kind::kProbe) {
      model_.Advance(estimate, best, problem_.atoms[step->atom]);
    } else {
      model_.Advance(estimate, best, best_[step->right].value().estimate);
    }
    const std::optional<size_t> overdue = model_.Overdue(estimate);
    best_[set] = Entry{std::move(estimate), *step, overdue ? size_t{1} << *overdue : 0};
  }

  size_t Collect(size_t set, std::vector<JoinStep>& steps) const {
    const Entry& entry = best_[set].value();
    JoinStep step = entry.step;
    step.rows = entry.estimate.rows;
    if (step.kind >= JoinStep::Kind::kProbe) step.left = Collect(step.left, steps);
    if (step.kind == JoinStep::Kind::kHashJoin) step.right = Collect(step.right, steps);
    steps.push_back(step);
    return steps.size() - 1;
  }

  const JoinProblem& problem_;
  CostModel model_;
  double bound_;
  std::vector<std::optional<Entry>> best_;
};

// A plan that starts from the input is a poor guess if the pattern is the selective side.
Solution JoinInputLast(const JoinProblem& problem) {
  JoinProblem alone = problem;
  alone.input.reset();
  Solution solution = GreedySearch(alone).Run();
  const CostModel model(alone);
  JoinEstimate pattern = model.Scan(problem.atoms[0]);
  const Price total = {solution.steps.back().rows, solution.cost};
  for (const Atom& atom : problem.atoms) model.Advance(pattern, total, atom);
  const JoinEstimate& input = problem.input.value();
  const Price joined = model.HashJoin(input, pattern);
  const size_t root = solution.steps.size() - 1;
  solution.steps.push_back({.rows = input.rows});
  solution.steps.push_back({JoinStep::Kind::kHashJoin, 0, root + 1, root, joined.rows});
  solution.cost = joined.cost;
  return solution;
}

}  // namespace

std::vector<JoinStep> OrderJoins(const JoinProblem& problem) {
  Solution greedy = GreedySearch(problem).Run();
  if (problem.input) {
    if (Solution other = JoinInputLast(problem); other.cost < greedy.cost)
      greedy = std::move(other);
  }
  const size_t units = problem.atoms.size() + (problem.input ? 1 : 0);
  if (units < 3 || units > kMostExhaustiveUnits) return greedy.steps;
  const double affordable_choices = greedy.cost / kSearchCostAChoice;
  if (affordable_choices < static_cast<double>(units << units)) return greedy.steps;
  const bool bushy = affordable_choices >= std::pow(3.0, units);
  std::vector<JoinStep> steps =
      ExhaustiveSearch(problem, units, greedy.cost * kWorthwhileShare).Run(bushy);
  return steps.empty() ? greedy.steps : steps;
}

std::vector<JoinStep> OrderJoinsGreedily(const JoinProblem& problem) {
  return GreedySearch(problem).Run().steps;
}

double EstimateJoin(const JoinProblem& problem) { return OrderJoinsGreedily(problem).back().rows; }

}  // namespace atl
