#include "master/api/http/routes/parameters.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

int HexValue(char digit) { return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10; }

std::string Decode(std::string_view encoded) {
  std::string text(encoded.size(), '\0');
  size_t size = 0;
  for (size_t i = 0; i < encoded.size(); ++i) {
    char byte = encoded[i];
    if (byte == '+') {
      byte = ' ';
    } else if (byte == '%' && i + 2 < encoded.size() && absl::ascii_isxdigit(encoded[i + 1]) &&
               absl::ascii_isxdigit(encoded[i + 2])) {
      byte = static_cast<char>(HexValue(encoded[i + 1]) * 16 + HexValue(encoded[i + 2]));
      i += 2;
    }
    text[size++] = byte;
  }
  text.resize(size);
  return text;
}

// Takes the text before the first `separator`, and the separator.
std::string_view TakeBefore(char separator, std::string_view& text) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

}  // namespace

absl::Status ForEachParameter(std::string_view encoded,
                              absl::FunctionRef<absl::Status(std::string_view, std::string)> take) {
  while (!encoded.empty()) {
    std::string_view parameter = TakeBefore('&', encoded);
    const std::string name = Decode(TakeBefore('=', parameter));
    RETURN_IF_ERROR(take(name, Decode(parameter)));
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> ParseFlag(std::string_view name, std::string_view value) {
  if (bool flag = false; absl::SimpleAtob(ToAbsl(value), &flag)) return flag;
  return absl::InvalidArgumentError(
      Cat(name, " must be true or false, not ", QuoteForMessage(value)));
}

bool IsAboutLabels(std::string_view name) {
  return name == "label" || name == "authorisations" || name == "authorizations";
}

// To overlook a label, or one of two, would leave triples open that were meant to be hidden.
absl::Status TakeLabelParameter(std::string_view name, std::string value, std::string& label,
                                Access& access) {
  if (name != "label") {
    if (access.claimed)
      return absl::InvalidArgumentError("give authorisations once, with commas between them");
    ASSIGN_OR_RETURN(access.claimed, ParseAuthorisations(value));
    return absl::OkStatus();
  }
  if (value.empty() || !label.empty())
    return absl::InvalidArgumentError(
        "give one label that is not empty, or leave the parameter out");
  label = std::move(value);
  return absl::OkStatus();
}

absl::Status CheckLabelIsWhole(std::string_view encoded) {
  for (bool after_label = false; !encoded.empty();) {
    std::string_view parameter = TakeBefore('&', encoded);
    const bool has_value = parameter.find('=') != std::string_view::npos;
    const std::string name = Decode(TakeBefore('=', parameter));
    if (name == "label") {
      after_label = true;
    } else if (absl::AsciiStrToLower(name).starts_with("label")) {
      return absl::InvalidArgumentError(
          Cat(QuoteForMessage(name), " is not a parameter; the one for a label is \"label\""));
    } else if (after_label && !has_value && !name.empty() && name != "default") {
      return absl::InvalidArgumentError(
          Cat(QuoteForMessage(name), " is not a parameter; write the & in a label as %26"));
    }
  }
  return absl::OkStatus();
}

}  // namespace atl
