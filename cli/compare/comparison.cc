#include "cli/compare/comparison.h"

#include <algorithm>
#include <array>
#include <span>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

// A smaller difference, as a share or between Gini coefficients, is within the noise.
constexpr double kLeastGain = 0.1;

// SUM and AVG are among them because floats round differently in another order.
constexpr auto kOpenKeywords =
    std::to_array<const char*>({"LIMIT", "OFFSET", "REDUCED", "SAMPLE", "GROUP_CONCAT", "SUM",
                                "AVG", "RAND", "NOW", "UUID", "STRUUID", "SERVICE"});

// It may be misled by a comment or a literal, which only makes a check weaker.
bool LeavesAnswerOpen(const std::string& query) {
  for (const absl::string_view word : absl::StrSplit(query, absl::ByAnyChar(" \t\r\n(){},;=+*"))) {
    const auto is_word = [&](const char* keyword) { return absl::EqualsIgnoreCase(word, keyword); };
    if (std::ranges::any_of(kOpenKeywords, is_word)) return true;
  }
  return false;
}

std::string Percent(double share) { return absl::StrFormat("%.0f%%", share * 100); }

// What `trial` gains and pays beside `other`.
std::string Contrast(const Trial& trial, const Trial& other) {
  return Cat("It sends ", BytesText(trial.Total().traffic_bytes), " between slaves where ",
             CoverName(other.cover), " sends ", BytesText(other.Total().traffic_bytes),
             ", and loads in ", DurationText(absl::Seconds(trial.load_seconds)), " against ",
             DurationText(absl::Seconds(other.load_seconds)), ".");
}

double Gain(const Comparison& comparison, const Trial& trial, const Trial& other) {
  return 1 - comparison.NetworkedMs(trial) / std::max(comparison.NetworkedMs(other), 1e-9);
}

// A cover can save time only by less traffic or by more even work. Any other gain is the machine's.
bool Beats(const Comparison& comparison, const Trial& trial, const Trial& other) {
  const QueryMeasure own = trial.Total();
  const QueryMeasure others = other.Total();
  const auto is_less = [](double amount, double than) { return amount < than * (1 - kLeastGain); };
  const bool has_cause =
      is_less(static_cast<double>(own.traffic_bytes), static_cast<double>(others.traffic_bytes)) ||
      own.imbalance < others.imbalance - kLeastGain || (others.timed_out && !own.timed_out);
  return has_cause && Gain(comparison, trial, other) >= kLeastGain;
}

// The covers are numbered from the simplest, and each must beat the best of those before it.
Recommendation Choose(const Comparison& comparison, std::span<const Trial> trials) {
  const size_t slaves = trials[0].slaves;
  std::vector<const Trial*> rivals;
  for (const Trial& trial : trials) rivals.push_back(&trial);
  std::ranges::sort(rivals, {}, &Trial::cover);
  const Trial& simplest = *rivals[0];
  if (rivals.size() == 1) return {slaves, simplest.cover, "No other cover was tried."};
  if (slaves == 1)
    return {slaves, simplest.cover, "One slave holds everything, whatever the cover."};

  const Trial* best = &simplest;
  for (const Trial* rival : rivals) {
    if (Beats(comparison, *rival, *best)) best = rival;
  }
  if (best != &simplest) {
    return {slaves, best->cover,
            Cat("It answers the queries in ", Percent(Gain(comparison, *best, simplest)),
                " less time than ", CoverName(simplest.cover), ", counting the network. ",
                Contrast(*best, simplest),
                best == rivals.back() ? ""
                                      : Cat(" With ", CoverName(rivals.back()->cover),
                                            ", there is no clear further gain."))};
  }
  const auto time = [&](const Trial* trial) { return comparison.NetworkedMs(*trial); };
  const Trial& nearest = **std::ranges::min_element(rivals.begin() + 1, rivals.end(), {}, time);
  return {slaves, simplest.cover,
          Cat("It is the simplest, and no other cover saves ", Percent(kLeastGain),
              " of the queries' time by less traffic or more even work. ",
              Contrast(simplest, nearest))};
}

}  // namespace

std::string Trial::Name() const { return Cat(CoverName(cover), ", ", Plural(slaves, "slave")); }

QueryMeasure Trial::Total() const {
  QueryMeasure total;
  for (const QueryMeasure& query : queries) {
    total.timed_out = total.timed_out || query.timed_out;
    total.ms += query.ms;
    total.traffic_rows += query.traffic_rows;
    total.traffic_bytes += query.traffic_bytes;
    total.busiest_link_bytes += query.busiest_link_bytes;
    total.work_ms += query.work_ms;
    total.imbalance += query.imbalance * query.work_ms;
  }
  if (total.work_ms > 0) total.imbalance /= total.work_ms;
  return total;
}

double Comparison::NetworkedMs(const Trial& trial) const {
  const QueryMeasure total = trial.Total();
  const double bits_a_millisecond = megabits * 1000;
  return total.ms + static_cast<double>(total.busiest_link_bytes) * 8 / bits_a_millisecond;
}

Agreement Comparison::AgreementOn(size_t query) const {
  Agreement agreement = Agreement::kSame;
  const QueryMeasure* first = nullptr;
  for (const Trial& trial : trials) {
    const QueryMeasure& measure = trial.queries[query];
    if (measure.timed_out) {
      agreement = Agreement::kUnknown;
    } else if (first == nullptr) {
      first = &measure;
    } else if (measure.rows != first->rows || measure.digest != first->digest) {
      return LeavesAnswerOpen(queries[query].request.text) ? Agreement::kOpen
                                                           : Agreement::kDifferent;
    }
  }
  return agreement;
}

std::string Comparison::QueriesWith(Agreement agreement) const {
  std::string names;
  for (size_t query = 0; query < queries.size(); ++query) {
    if (AgreementOn(query) == agreement)
      names += Cat(names.empty() ? "" : ", ", queries[query].name);
  }
  return names;
}

std::vector<Recommendation> Comparison::Recommend() const {
  std::vector<Recommendation> recommendations;
  for (auto first = trials.begin(); first != trials.end();) {
    const auto differs = [&](const Trial& trial) { return trial.slaves != first->slaves; };
    const auto end = std::find_if(first, trials.end(), differs);
    recommendations.push_back(Choose(*this, {first, end}));
    first = end;
  }
  return recommendations;
}

}  // namespace atl::cli
