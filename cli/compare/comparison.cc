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

// The share of the time that a cover must save to be preferred to hash. Less is within the noise.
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

Recommendation Choose(const Comparison& comparison, std::span<const Trial> trials) {
  const size_t slaves = trials[0].slaves;
  if (trials.size() == 1) return {slaves, trials[0].cover, "No other cover was tried."};
  const auto time = [&](const Trial* trial) { return comparison.NetworkedMs(*trial); };
  std::vector<const Trial*> ranked;
  for (const Trial& trial : trials) ranked.push_back(&trial);
  std::ranges::stable_sort(ranked, {}, time);
  const auto gain = [&](const Trial* trial, const Trial* other) {
    return 1 - time(trial) / std::max(time(other), 1e-9);
  };
  const Trial* const best = ranked[0];
  const auto hash = std::ranges::find(ranked, CoverKind::kHash, &Trial::cover);
  if (hash != ranked.end() && slaves == 1)
    return {slaves, CoverKind::kHash, "One slave holds everything, whatever the cover."};
  if (hash != ranked.end() && gain(best, *hash) < kLeastGain) {
    const Trial& rival = *ranked[*hash == best ? 1 : 0];
    return {slaves, CoverKind::kHash,
            Cat("No other cover answers the queries in ", Percent(kLeastGain),
                " less time, and hash needs no placement table. ", Contrast(**hash, rival))};
  }
  const Trial* const rival = hash != ranked.end() ? *hash : ranked[1];
  return {slaves, best->cover,
          Cat("It answers the queries in ", Percent(gain(best, rival)), " less time than ",
              CoverName(rival->cover), ", counting the network. ", Contrast(*best, *rival))};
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
