#include "master/service/spellings.h"

#include <charconv>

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

}  // namespace atl
