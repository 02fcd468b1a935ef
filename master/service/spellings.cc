#include "master/service/spellings.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl {

absl::StatusOr<JoinTree> ParseJoinTree(std::string_view text) {
  if (text == "cheapest") return JoinTree::kCheapest;
  if (text == "left-linear") return JoinTree::kLeftLinear;
  if (text == "right-linear") return JoinTree::kRightLinear;
  if (text == "bushy") return JoinTree::kBushy;
  return absl::InvalidArgumentError(
      Cat("the join tree ", QuoteForMessage(text),
          " is unknown: use left-linear, right-linear, bushy or cheapest"));
}

absl::StatusOr<RequestId> ParseRequestId(std::string_view text) {
  RequestId id = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, id);
  if (error == std::errc() && stop == end) return id;
  return absl::InvalidArgumentError(
      Cat(QuoteForMessage(text), " is not a request's ID, which is a number from the activity"));
}

absl::StatusOr<SpareKinds> ParseSpareKinds(std::string_view text) {
  SpareKinds kinds;
  for (const absl::string_view item : absl::StrSplit(ToAbsl(text), ',')) {
    const std::string name = absl::AsciiStrToLower(absl::StripAsciiWhitespace(item));
    const auto* const known = std::ranges::find(kSpareKindNames, name);
    if (known != kSpareKindNames.end()) {
      kinds.set(known - kSpareKindNames.begin());
    } else if (name == "all") {
      kinds = kEverySpareKind;
    } else {
      return absl::InvalidArgumentError(Cat(QuoteForMessage(name),
                                            " is not a kind of structure: use copies, neighbours, "
                                            "joins, results, statistics or all"));
    }
  }
  return kinds;
}

std::vector<std::string> NamesOf(SpareKinds kinds) {
  std::vector<std::string> names;
  for (size_t kind = 0; kind < kinds.size(); ++kind) {
    if (kinds[kind]) names.emplace_back(kSpareKindNames[kind]);
  }
  return names;
}

}  // namespace atl
