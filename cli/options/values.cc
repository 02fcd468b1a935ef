#include "cli/options/values.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "common/base/address.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/iri.h"
#include "master/service/access.h"
#include "partition/placement.h"

namespace atl::cli {
namespace {

absl::Status IsNot(std::string_view text, std::string_view expected) {
  return absl::InvalidArgumentError(Cat(QuoteForMessage(text), " is not ", expected));
}

// Takes digits, with or without a fraction, from the start of `text`.
std::optional<double> TakeNumber(std::string_view& text) {
  if (text.empty() || (!absl::ascii_isdigit(text[0]) && text[0] != '.')) return std::nullopt;
  double number = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), number, std::chars_format::fixed);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(static_cast<size_t>(end - text.data()));
  return number;
}

// The power of two that a unit stands for.
std::optional<int> UnitBits(std::string_view text) {
  const std::string unit = absl::AsciiStrToLower(absl::StripAsciiWhitespace(ToAbsl(text)));
  if (unit.empty() || unit == "b") return 0;
  const size_t rank = std::string_view("kmgt").find(unit[0]);
  const std::string rest = unit.substr(1);
  if (rank == std::string_view::npos ||
      !(rest.empty() || rest == "b" || rest == "ib" || rest == "i")) {
    return std::nullopt;
  }
  return 10 * (static_cast<int>(rank) + 1);
}

}  // namespace

absl::StatusOr<std::string> ParseText(std::string_view text) {
  if (text.empty()) return absl::InvalidArgumentError("the value is empty");
  return std::string(text);
}

absl::StatusOr<bool> ParseSwitch(std::string_view text) {
  const std::string word = absl::AsciiStrToLower(ToAbsl(text));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  return IsNot(text, "true or false");
}

absl::StatusOr<size_t> ParseSize(std::string_view text) {
  std::string_view unit = text;
  const std::optional<double> number = TakeNumber(unit);
  const std::optional<int> bits = UnitBits(unit);
  if (!number || !bits) return IsNot(text, "a size, such as 512M or 1.5G");
  const double bytes = std::ldexp(*number, *bits);
  if (bytes > 0x1p60) return IsNot(text, "a size that any machine has");
  return static_cast<size_t>(bytes);
}

absl::StatusOr<absl::Duration> ParseTimeout(std::string_view text) {
  std::string_view rest = text;
  const std::optional<double> seconds = TakeNumber(rest);
  if (!seconds || !(rest.empty() || rest == "s")) {
    return IsNot(text, "a number of seconds, such as 30 or 0.5");
  }
  return *seconds == 0 ? absl::InfiniteDuration() : absl::Seconds(*seconds);
}

absl::StatusOr<absl::Duration> ParseAge(std::string_view text) {
  constexpr std::string_view kUnits = "smhd";
  constexpr std::array kSeconds = {1, 60, 3600, 86'400};
  const size_t unit = text.empty() ? kUnits.npos : kUnits.find(absl::ascii_tolower(text.back()));
  if (unit != kUnits.npos) text.remove_suffix(1);
  double count = 0;
  if (!absl::SimpleAtod(ToAbsl(text), &count) || !(count >= 0))
    return absl::InvalidArgumentError(
        "give seconds, or a number and s, m, h or d, such as 90m or 30d");
  return absl::Seconds(count * kSeconds[unit == kUnits.npos ? 0 : unit]);
}

absl::StatusOr<std::string> ParseLabel(std::string_view text) {
  RETURN_IF_ERROR(Label::Parse(text).status());
  return ParseText(text);
}

absl::StatusOr<size_t> ParseCount(std::string_view text, size_t least, size_t most) {
  size_t count = 0;
  if (absl::SimpleAtoi(ToAbsl(text), &count) && count >= least && count <= most) return count;
  return IsNot(text, Cat("a number from ", least, " to ", most));
}

absl::StatusOr<size_t> ParseSlaveCount(std::string_view text) {
  return ParseCount(text, 1, kMaxShards);
}

absl::Status ParseSlaveList(std::string_view text, std::vector<std::string>& slaves) {
  for (const absl::string_view item : absl::StrSplit(ToAbsl(text), ',')) {
    ASSIGN_OR_RETURN(const Address address, ParseAddress(ToStd(absl::StripAsciiWhitespace(item))));
    if (address.port == 0) return IsNot(ToStd(item), "a slave's address: its port is 0");
    if (std::ranges::count(slaves, address.ToString()) > 0) {
      return absl::InvalidArgumentError(Cat(address.ToString(), " is named twice"));
    }
    if (slaves.size() == kMaxShards) {
      return absl::InvalidArgumentError(Cat("a cluster has at most ", kMaxShards, " slaves"));
    }
    slaves.push_back(address.ToString());
  }
  return absl::OkStatus();
}

absl::StatusOr<CoverKind> ParseCover(std::string_view text) {
  if (const auto cover = ParseCoverKind(absl::AsciiStrToLower(ToAbsl(text)))) return *cover;
  return IsNot(text, "a cover: use hash, hierarchical or mincut");
}

absl::StatusOr<std::string> ParseAbsoluteIri(std::string_view text) {
  const bool clean = IsValidUtf8(text) && std::ranges::none_of(text, [](unsigned char byte) {
                       return IsForbiddenInIri(byte);
                     });
  if (clean && IsAbsoluteIri(text)) return std::string(text);
  return IsNot(text, "an absolute IRI, such as http://example.org/ (with no <> and no space)");
}

absl::StatusOr<std::string> ParseEncoding(std::string_view text) {
  const std::string encoding = ChooseEncoding({}, text);
  if (!encoding.empty()) RETURN_IF_ERROR(Transcoder::From(encoding).status());
  return std::string(text);
}

absl::StatusOr<std::pair<std::string, std::string>> ParseEndpoint(std::string_view text) {
  const size_t cut = std::min(text.find("=http://"), text.find("=https://"));
  ASSIGN_OR_RETURN(const std::string iri, ParseAbsoluteIri(text.substr(0, cut)));
  ASSIGN_OR_RETURN(const std::string url,
                   ParseAbsoluteIri(cut == std::string_view::npos ? text : text.substr(cut + 1)));
  if (!absl::StartsWithIgnoreCase(url, "http://") && !absl::StartsWithIgnoreCase(url, "https://")) {
    return IsNot(url, "an http or https URL: give one, as in IRI=URL");
  }
  return std::pair(iri, url);
}

}  // namespace atl::cli
