#include "master/planner/cost/cost_model.h"

#include <algorithm>
#include <bit>

namespace atl {
namespace {

// Nanoseconds for each row.
constexpr double kRead = 1;
constexpr double kProduce = 4;
constexpr double kMergeProbe = 15;
constexpr double kSortedProbe = 50;
constexpr double kBuild = 30;
constexpr double kHashProbe = 10;
constexpr double kRoute = 15;
constexpr double kCross = 30;  // More, for a routed row that leaves its shard.
constexpr double kCopy = 12;   // For each shard that gets one.

// Nanoseconds for each page that scattered probes open, and for each pair of shards that an
// exchange connects.
constexpr double kOpenPage = 400;
constexpr double kRowsAPage = 512;
constexpr double kHop = 60'000;

// A row that leaves a variable unbound matches every value. One row in so many is taken to.
constexpr double kRowsForOneUnbound = 10;

constexpr double kFewestRows = 0.1;
constexpr double kMostRows = 1e30;
constexpr int kNone = JoinEstimate::kNone;

double Bounded(double rows) { return std::clamp(rows, kFewestRows, kMostRows); }

double DomainOf(const JoinEstimate& estimate, int variable) {
  return variable == Atom::kConstant ? 0 : estimate.domains[variable];
}

Price PriceOf(const JoinEstimate& estimate) {
  return {estimate.rows,  estimate.cost,      estimate.located_by,
          estimate.shard, estimate.sorted_by, estimate.here};
}

void Take(JoinEstimate& estimate, const Price& price) {
  estimate = {price.rows,     price.cost,      price.located_by,
              price.shard,    price.sorted_by, std::move(estimate.domains),
              estimate.atoms, price.here};
}

void Narrow(double& domain, double other) {
  if (domain == 0 || (other != 0 && other < domain)) domain = other;
}

}  // namespace

double CostModel::Hop(int from_shard) const {
  const double shards = problem_.shard_count;
  return (shards - 1) * (from_shard == kNone ? shards / 2 : 1) * kHop;
}

double CostModel::Move(double rows, int from_shard) const {
  const double shards = problem_.shard_count;
  return shards == 1 ? 0 : Hop(from_shard) + rows * (kRoute + kCross * (1 - 1 / shards));
}

double CostModel::Copy(double rows, int from_shard) const {
  const double shards = problem_.shard_count;
  return shards == 1 ? 0 : Hop(from_shard) + rows * shards * kCopy;
}

// What the correlations that a join completes do to its size. A narrower range of objects raises it
// where the object is joined already, since that join divided by the wider one.
template <typename RightDomain>
double CostModel::Correction(const JoinEstimate& left, uint64_t right_atoms,
                             RightDomain right_domain) const {
  double correction = 1;
  for (const Correlation& pair : problem_.correlations) {
    if ((pair.atoms & left.atoms) == 0 || (pair.atoms & right_atoms) == 0) continue;
    correction *= pair.factor;
    if (pair.object == Atom::kConstant) continue;
    double domain = pair.all_objects;
    Narrow(domain, left.domains[pair.object]);
    Narrow(domain, right_domain(pair.object));
    correction *= pair.all_objects / std::max(domain, pair.class_objects);
  }
  return correction;
}

double CostModel::Correction(const JoinEstimate& left, const Atom& atom) const {
  return Correction(left, atom.bit, [](int /*variable*/) { return 0.0; });
}

void CostModel::Include(JoinEstimate& estimate, uint64_t atoms) const {
  estimate.atoms |= atoms;
  for (const Correlation& pair : problem_.correlations) {
    if (pair.object != Atom::kConstant && (pair.atoms & ~estimate.atoms) == 0)
      Narrow(estimate.domains[pair.object], pair.class_objects);
  }
}

// What joining `side` on a variable divides the pairs by, if the two sides have so many values.
double CostModel::Divisor(const JoinEstimate& side, int variable, double values) const {
  const uint64_t binders = problem_.binders.empty() ? 0 : problem_.binders[variable];
  return binders != 0 && (binders & side.atoms) == 0 ? std::min(values, kRowsForOneUnbound)
                                                     : values;
}

Price CostModel::ScanPrice(const Atom& atom) const {
  Price price = {.located_by = atom.variables[0],
                 .shard = atom.variables[0] == Atom::kConstant ? atom.shard : kNone,
                 .here = atom.bit};
  // Matches that differ only in unread variables give one row on each shard that has any.
  const std::array shards_with = {1.0, problem_.shard_count, atom.estimate.object_shards};
  double shards = problem_.shard_count;
  double outputs = 1;
  for (size_t i = 3; i-- > 0;) {
    const int variable = atom.variables[i];
    if (variable == Atom::kConstant || problem_.unread[variable]) continue;
    outputs *= atom.estimate.distinct[i];
    shards = std::min(shards, shards_with[i]);
    price.sorted_by = variable;
  }
  if (atom.ranged) price.sorted_by = kNone;
  const double read = atom.estimate.rows * (atom.ranged ? atom.selectivity : 1);
  const double produced = std::min(read, outputs * shards);
  price.rows = Bounded(produced * (atom.ranged ? 1 : atom.selectivity));
  price.cost =
      read * (kRead + atom.surcharge.scanned_row) + produced * kProduce + atom.surcharge.scan;
  return price;
}

JoinEstimate CostModel::Scan(const Atom& atom) const {
  JoinEstimate estimate = {.domains = std::vector<double>(problem_.unread.size())};
  Advance(estimate, ScanPrice(atom), atom);
  return estimate;
}

Price CostModel::Probe(const JoinEstimate& input, const Atom& atom) const {
  const double correction = Correction(input, atom);
  double fanout = atom.estimate.rows * correction;
  int leading = kNone;
  bool lists = false;
  for (size_t i = 3; i-- > 0;) {
    const int variable = atom.variables[i];
    if (const double domain = DomainOf(input, variable); domain > 0) {
      fanout /= Divisor(input, variable, std::max(domain, atom.estimate.distinct[i]));
      leading = variable;
    } else if (variable != Atom::kConstant && !problem_.unread[variable]) {
      lists = true;
    }
  }
  const int subject = atom.variables[0];
  const bool owned = subject == Atom::kConstant ? input.shard == atom.shard
                                                : leading == subject && input.located_by == subject;
  const bool copied =
      !owned && ((problem_.copied & atom.bit) != 0 || (atom.copied_after & input.here) != 0);
  const bool everywhere = subject != Atom::kConstant && leading != subject && !copied;
  const double probes = input.rows * (everywhere ? problem_.shard_count : 1);
  const double most = lists ? kMostRows : probes * std::max(1.0, correction);
  const double produced = std::min(most, input.rows * fanout);
  Price price = {Bounded(produced * atom.selectivity), input.cost + produced * kProduce, subject,
                 kNone, leading == kNone ? input.sorted_by : leading};
  price.cost +=
      probes * (leading == input.sorted_by || leading == kNone ? kMergeProbe : kSortedProbe);
  price.cost += std::min(probes, atom.estimate.rows / kRowsAPage) * kOpenPage;
  price.cost += probes * atom.surcharge.probe;
  if (subject == Atom::kConstant) price.shard = atom.shard;
  if (copied) std::tie(price.located_by, price.shard) = std::pair(input.located_by, input.shard);
  price.here = atom.bit | (owned || copied ? input.here : 0);
  const bool scanned_everywhere =
      everywhere && std::has_single_bit(input.atoms) && (input.atoms & problem_.copied) != 0;
  if (!owned && !copied && !scanned_everywhere)
    price.cost += everywhere ? Copy(input.rows, input.shard) : Move(input.rows, input.shard);
  return price;
}

Price CostModel::HashJoin(const JoinEstimate& left, const JoinEstimate& right) const {
  double divisor = 1;
  for (size_t i = 0; i < left.domains.size(); ++i) {
    if (left.domains[i] == 0 || right.domains[i] == 0) continue;
    const auto variable = static_cast<int>(i);
    divisor *= Divisor(left, variable,
                       Divisor(right, variable, std::max(left.domains[i], right.domains[i])));
  }
  const double correction =
      Correction(left, right.atoms, [&](int variable) { return right.domains[variable]; });
  return HashJoin(PriceOf(left), PriceOf(right), divisor, correction,
                  DomainOf(right, left.located_by) > 0, DomainOf(left, right.located_by) > 0);
}

Price CostModel::HashJoin(const JoinEstimate& left, const Price& scan, const Atom& atom) const {
  double divisor = 1;
  for (size_t i = 0; i < 3; ++i) {
    const double domain = DomainOf(left, atom.variables[i]);
    if (domain > 0)
      divisor *= Divisor(left, atom.variables[i], std::max(domain, atom.estimate.distinct[i]));
  }
  const bool left_keyed =
      left.located_by != kNone && std::ranges::count(atom.variables, left.located_by) > 0;
  return HashJoin(PriceOf(left), scan, divisor, Correction(left, atom), left_keyed,
                  DomainOf(left, scan.located_by) > 0);
}

// A side is keyed if it is located by a variable that the two share.
Price CostModel::HashJoin(const Price& left, const Price& right, double divisor, double correction,
                          bool left_keyed, bool right_keyed) const {
  const bool left_larger = left.rows >= right.rows;
  const Price& large = left_larger ? left : right;
  const Price& small = left_larger ? right : left;
  Price price = large;
  price.rows = Bounded(left.rows * right.rows * correction / divisor);
  price.cost = left.cost + right.cost + small.rows * kBuild + large.rows * kHashProbe +
               price.rows * kProduce;
  const bool together = left.shard != kNone ? left.shard == right.shard
                                            : left_keyed && left.located_by == right.located_by;
  if (together) return price;
  price.here = 0;
  if (left_larger ? left_keyed : right_keyed) {
    price.cost += Move(small.rows, small.shard);
    return price;
  }
  const double copying =
      Copy(small.rows, small.shard) + small.rows * (problem_.shard_count - 1) * kBuild;
  const bool small_keyed = left_larger ? right_keyed : left_keyed;
  const double dividing =
      Move(large.rows, large.shard) + (small_keyed ? 0 : Move(small.rows, small.shard));
  if (divisor > 1 && dividing < copying) price.located_by = small_keyed ? small.located_by : kNone;
  price.cost += divisor > 1 ? std::min(copying, dividing) : copying;
  return price;
}

std::optional<size_t> CostModel::Overdue(const JoinEstimate& estimate) const {
  for (const Correlation& pair : problem_.correlations) {
    const Atom& typing = problem_.atoms[pair.typing];
    if ((pair.atoms & ~estimate.atoms) != typing.bit || pair.class_objects == pair.all_objects)
      continue;
    if (Probe(estimate, typing).rows > 2 * estimate.rows) return pair.typing;
  }
  return std::nullopt;
}

bool CostModel::Connected(const JoinEstimate& input, const Atom& atom) {
  return std::ranges::any_of(atom.variables,
                             [&](int variable) { return DomainOf(input, variable) > 0; });
}

void CostModel::Advance(JoinEstimate& estimate, const Price& price, const Atom& atom) const {
  Take(estimate, price);
  for (size_t i = 0; i < 3; ++i) {
    if (atom.variables[i] != Atom::kConstant)
      Narrow(estimate.domains[atom.variables[i]], atom.estimate.distinct[i]);
  }
  Include(estimate, atom.bit);
}

void CostModel::Advance(JoinEstimate& estimate, const Price& price,
                        const JoinEstimate& other) const {
  Take(estimate, price);
  for (size_t i = 0; i < other.domains.size(); ++i) Narrow(estimate.domains[i], other.domains[i]);
  Include(estimate, other.atoms);
}

}  // namespace atl
