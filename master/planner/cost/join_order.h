#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "master/planner/cost/statistics.h"

// Orders the joins of a basic graph pattern by estimated time.
namespace atl {

// What reasoning adds to the cost of a pattern, in nanoseconds.
struct Surcharge {
  double scan = 0;
  double scanned_row = 0;
  double probe = 0;
};

// A triple pattern. Variables are numbered from 0 within the problem.
struct Atom {
  static constexpr int kConstant = -1;

  std::array<int, 3> variables = {kConstant, kConstant, kConstant};
  PatternEstimate estimate;
  double selectivity = 1;  // Of the filters that need only this pattern.
  bool ranged = false;     // A scan reads only what those filters may pass.
  bool entailed = false;   // Reasoning adds to it.
  Surcharge surcharge;
  int shard = 0;     // Of a constant subject.
  uint64_t bit = 0;  // Stands for it in a set of atoms. Only the first 64 have one.

  // Rows that one of these atoms has matched on their shard find this one in a copy there.
  uint64_t copied_after = 0;
};

// An atom whose subject another atom gives a class. The two are not independent.
struct Correlation {
  size_t typing = 0;
  uint64_t atoms = 0;  // Both.
  double factor = 1;   // Their join's size, over what independence would make it.

  // The object ranges over fewer values for the members of the class.
  int object = Atom::kConstant;
  double all_objects = 1;
  double class_objects = 1;
};

// What some joined atoms give, and what it costs to get there.
struct JoinEstimate {
  static constexpr int kNone = -1;

  double rows = 1;
  double cost = 0;  // Nanoseconds of work.
  int located_by = kNone;
  int shard = kNone;  // If all rows are on one.
  int sorted_by = kNone;
  std::vector<double> domains;  // How many values each variable ranges over; 0 if it is unbound.
  uint64_t atoms = 0;
  uint64_t here = 0;  // The atoms that the rows have matched since they last moved.
};

struct JoinProblem {
  std::vector<Atom> atoms;
  std::vector<Correlation> correlations;
  std::vector<bool> unread;  // For each variable: only its number of values matters.
  std::optional<JoinEstimate> input;

  // For each variable that the input may leave unbound, the atoms that bind it. Else 0, or empty.
  std::vector<uint64_t> binders;

  double shard_count = 1;
  uint64_t copied = 0;  // The atoms whose triples are all on every shard.
};

// Steps come after those that they read, and the last is the root.
struct JoinStep {
  enum class Kind { kInput, kScan, kProbe, kHashJoin };

  Kind kind = Kind::kInput;
  size_t atom = 0;   // For kScan and kProbe.
  size_t left = 0;   // For kProbe and kHashJoin.
  size_t right = 0;  // For kHashJoin.
  double rows = 0;
};

// A greedy search gives a first plan. If that is slow enough to repay it, dynamic programming then
// tries every tree, bushy ones included. Requires an atom.
std::vector<JoinStep> OrderJoins(const JoinProblem& problem);

// The greedy search's plan. Each step joins one more atom to the rows so far, which are its left.
std::vector<JoinStep> OrderJoinsGreedily(const JoinProblem& problem);

// The logical size of the atoms' join.
double EstimateJoin(const JoinProblem& problem);

}  // namespace atl
