#include "master/planner/cost/join_shape.h"

#include <algorithm>

#include "master/planner/cost/cost_model.h"

namespace atl {
namespace {

// Builds a tree of hash joins over scans.
class TreeBuilder {
 public:
  struct Tree {
    size_t root = 0;
    JoinEstimate estimate;
  };

  explicit TreeBuilder(const JoinProblem& problem) : problem_(problem), model_(problem) {}

  // One for each atom and for the input, in the order in which `linear` takes them.
  std::vector<Tree> Leaves(std::span<const JoinStep> linear) {
    std::vector<Tree> leaves;
    for (const JoinStep& step : linear) {
      if (step.kind == JoinStep::Kind::kInput) {
        leaves.push_back(Add({}, problem_.input.value_or(JoinEstimate())));
      } else if (step.kind != JoinStep::Kind::kHashJoin) {
        leaves.push_back(
            Add({JoinStep::Kind::kScan, step.atom}, model_.Scan(problem_.atoms[step.atom])));
      }
    }
    return leaves;
  }

  Tree Join(Tree left, const Tree& right) {
    model_.Advance(left.estimate, model_.HashJoin(left.estimate, right.estimate), right.estimate);
    return Add({JoinStep::Kind::kHashJoin, 0, left.root, right.root}, std::move(left.estimate));
  }

  // Joins each tree with the first later one that shares a variable, or else the first two.
  std::vector<Tree> PairUp(std::vector<Tree> trees) {
    const size_t count = trees.size();
    for (size_t i = 0; i < trees.size(); ++i) {
      const auto partner = std::find_if(trees.begin() + static_cast<ptrdiff_t>(i) + 1, trees.end(),
                                        [&](const Tree& other) { return Meet(trees[i], other); });
      if (partner == trees.end()) continue;
      trees[i] = JoinHashingSmaller(trees[i], *partner);
      trees.erase(partner);
    }
    if (trees.size() < count) return trees;
    trees[0] = JoinHashingSmaller(trees[0], trees[1]);
    trees.erase(trees.begin() + 1);
    return trees;
  }

  std::vector<JoinStep> Finish() && { return std::move(steps_); }

 private:
  static bool Meet(const Tree& one, const Tree& other) {
    for (size_t i = 0; i < one.estimate.domains.size(); ++i) {
      if (one.estimate.domains[i] > 0 && other.estimate.domains[i] > 0) return true;
    }
    return false;
  }

  Tree JoinHashingSmaller(const Tree& one, const Tree& other) {
    return one.estimate.rows < other.estimate.rows ? Join(other, one) : Join(one, other);
  }

  Tree Add(JoinStep step, JoinEstimate estimate) {
    step.rows = estimate.rows;
    steps_.push_back(step);
    return {steps_.size() - 1, std::move(estimate)};
  }

  const JoinProblem& problem_;
  CostModel model_;
  std::vector<JoinStep> steps_;
};

}  // namespace

std::vector<JoinStep> ShapeJoins(const JoinProblem& problem, JoinTree shape) {
  std::vector<JoinStep> linear = OrderJoinsGreedily(problem);
  if (shape != JoinTree::kRightLinear && shape != JoinTree::kBushy) return linear;
  TreeBuilder builder(problem);
  std::vector<TreeBuilder::Tree> trees = builder.Leaves(linear);
  if (shape == JoinTree::kRightLinear) {
    for (size_t i = 1; i < trees.size(); ++i) trees[i] = builder.Join(trees[i], trees[i - 1]);
  } else {
    while (trees.size() > 1) trees = builder.PairUp(std::move(trees));
  }
  return std::move(builder).Finish();
}

}  // namespace atl
