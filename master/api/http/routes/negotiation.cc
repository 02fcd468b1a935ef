#include "master/api/http/routes/negotiation.h"

#include <algorithm>
#include <compare>
#include <cstddef>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "master/api/http/transport/header_values.h"
#include "master/api/http/transport/message.h"

namespace atl {
namespace {

// In the order that a wildcard takes them: the registered types, then those that clients also use.
const std::vector<Representation>& Offers() {
  static const auto* const kOffers = [] {
    using enum ResultFormat;
    auto* offers = new std::vector<Representation>();
    for (const ResultFormat format :
         {kJson, kXml, kCsv, kTsv, kTurtle, kNTriples, kRdfXml, kNQuads, kTriG}) {
      offers->push_back({MediaType(format), format});
    }
    offers->insert(offers->end(), {{"application/json", kJson},
                                   {"application/xml", kXml},
                                   {"text/xml", kXml},
                                   {"text/plain", kTsv},
                                   {"application/turtle", kTurtle},
                                   {"application/x-turtle", kTurtle},
                                   {"text/n3", kTurtle},
                                   {"text/plain", kNTriples},
                                   {"application/xml", kRdfXml},
                                   {"text/xml", kRdfXml},
                                   {"text/plain", kNQuads},
                                   {"text/x-nquads", kNQuads},
                                   {"application/x-trig", kTriG}});
    return offers;
  }();
  return *kOffers;
}

enum class Fit { kNone, kAnyType, kAnySubtype, kExact };

Fit FitOf(std::string_view range, std::string_view media_type) {
  if (range == "*/*" || range == "*") return Fit::kAnyType;
  if (range.ends_with("/*")) {
    range.remove_suffix(1);
    return absl::StartsWithIgnoreCase(ToAbsl(media_type), ToAbsl(range)) ? Fit::kAnySubtype
                                                                         : Fit::kNone;
  }
  return absl::EqualsIgnoreCase(ToAbsl(range), ToAbsl(media_type)) ? Fit::kExact : Fit::kNone;
}

// Greater is better.
struct Rank {
  double quality = 0;
  Fit fit = Fit::kNone;
  size_t entries_after = 0;

  std::partial_ordering operator<=>(const Rank& other) const = default;
};

// The most specific entry that fits gives the quality.
Rank RankOf(std::string_view media_type, const std::vector<Preference>& preferences) {
  Rank rank;
  for (size_t i = 0; i < preferences.size(); ++i) {
    const Fit fit = FitOf(preferences[i].value, media_type);
    if (fit > rank.fit) rank = {preferences[i].quality, fit, preferences.size() - i};
  }
  return rank;
}

absl::Status NotAcceptable(ResultKind kind) {
  std::string message = "the Accept header allows no type that can carry this result; there are:";
  for (const ResultFormat format : kResultFormats) {
    if (CanCarry(format, kind)) message += Cat("\n  ", MediaType(format));
  }
  return HttpError(HttpStatus::kNotAcceptable, message);
}

}  // namespace

absl::StatusOr<Representation> Negotiate(std::string_view accept, ResultKind kind) {
  const std::vector<Preference> preferences = ParsePreferences(accept.empty() ? "*/*" : accept);
  const Representation* best = nullptr;
  Rank best_rank;
  for (const Representation& offer : Offers()) {
    if (!CanCarry(offer.format, kind)) continue;
    if (const Rank rank = RankOf(offer.media_type, preferences);
        rank.quality > 0 && rank > best_rank) {
      best = &offer;
      best_rank = rank;
    }
  }
  if (best == nullptr) return NotAcceptable(kind);
  return *best;
}

bool PrefersJsonToText(std::string_view accept) {
  const std::vector<Preference> preferences = ParsePreferences(accept);
  const Rank json = std::max(RankOf("application/json", preferences),
                             RankOf(MediaType(ResultFormat::kJson), preferences));
  return json.quality > 0 && json > RankOf("text/plain", preferences);
}

}  // namespace atl
