#include "master/service/access.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

constexpr size_t kLongestLabel = 4096;
constexpr size_t kDeepestLabel = 64;
constexpr size_t kMostAuthorisationBytes = size_t{1} << 20;
constexpr std::string_view kWordRule = "letters, digits and _ - . : / @";

// Blanks, typographer's quotes and invisible marks come with pasted text, and would make a word
// that only looks like another. Some scripts need the two joiners.
bool IsWordCharacter(char32_t character) {
  if (character < 0x80) {
    const auto byte = static_cast<char>(character);
    return absl::ascii_isalnum(byte) ||
           std::string_view("_-.:/@").find(byte) != std::string_view::npos;
  }
  const bool punctuation =
      character >= 0x2000 && character <= 0x206f && character != 0x200c && character != 0x200d;
  return character >= 0xc0 && !punctuation && character != 0x3000 && character != 0xfeff;
}

// The word with which the text starts, which may be empty.
std::string_view FirstWord(std::string_view text) {
  size_t size = 0;
  while (size < text.size()) {
    const CodePoint next = DecodeUtf8(text.substr(size));
    if (next.size == 0 || !IsWordCharacter(next.value)) break;
    size += next.size;
  }
  return text.substr(0, size);
}

}  // namespace

absl::StatusOr<Authorisations> ParseAuthorisations(std::string_view text) {
  if (text.size() > kMostAuthorisationBytes)
    return absl::InvalidArgumentError(
        Cat("a list of authorisations has at most ", kMostAuthorisationBytes, " bytes"));
  Authorisations words;
  for (const absl::string_view piece : absl::StrSplit(ToAbsl(text), ',', absl::SkipWhitespace())) {
    const std::string_view word = ToStd(absl::StripAsciiWhitespace(piece));
    if (word != kEveryAuthorisation && FirstWord(word) != word) {
      return absl::InvalidArgumentError(Cat("authorisations are words of ", kWordRule,
                                            " with commas between them, or * for all"));
    }
    words.emplace(word);
  }
  return words;
}

class Label::Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) {}

  absl::StatusOr<Label> Run() {
    if (!Peek()) return Label();
    ASSIGN_OR_RETURN(Label label, Expression(0));
    if (Peek()) return Fault("& or | is missing");
    return label;
  }

 private:
  std::optional<char> Peek() {
    while (next_ < text_.size() && absl::ascii_isspace(text_[next_])) ++next_;
    return next_ < text_.size() ? std::optional(text_[next_]) : std::nullopt;
  }

  absl::Status Fault(std::string_view cause) const {
    return absl::InvalidArgumentError(
        Cat("the label ", QuoteForMessage(text_), ", at column ", next_ + 1, ": ", cause));
  }

  absl::StatusOr<Label> Expression(size_t depth) {
    if (depth > kDeepestLabel) return Fault(Cat("brackets nest at most ", kDeepestLabel, " deep"));
    std::vector<Label> operands;
    for (char joiner = 0;; joiner = text_[next_++]) {
      ASSIGN_OR_RETURN(operands.emplace_back(), Operand(depth));
      const std::optional<char> next = Peek();
      if (next != '&' && next != '|') return Join(joiner, std::move(operands));
      if (joiner != 0 && next != joiner)
        return Fault("& and | need brackets to stand together, as in a&(b|c)");
    }
  }

  absl::StatusOr<Label> Operand(size_t depth) {
    if (Peek() == '(') {
      ++next_;
      ASSIGN_OR_RETURN(Label inner, Expression(depth + 1));
      if (Peek() != ')') return Fault("a ) is missing");
      ++next_;
      return inner;
    }
    Label word;
    word.text_ = FirstWord(text_.substr(next_));
    next_ += word.text_.size();
    if (word.text_.empty()) return Fault(Cat("a word of ", kWordRule, " is missing"));
    return word;
  }

  static Label Join(char joiner, std::vector<Label> operands) {
    Label joined;
    joined.joiner_ = joiner;
    std::vector<Label>& flat = joined.operands_;
    for (Label& operand : operands) {
      if (joiner != 0 && operand.joiner_ == joiner) {
        std::ranges::move(operand.operands_, std::back_inserter(flat));
      } else {
        flat.push_back(std::move(operand));
      }
    }
    std::ranges::sort(flat, {}, &Label::text_);
    flat.erase(std::ranges::unique(flat, {}, &Label::text_).begin(), flat.end());
    if (flat.size() == 1) return std::move(flat[0]);
    for (const Label& operand : flat) {
      if (!joined.text_.empty()) joined.text_.push_back(joiner);
      joined.text_ += operand.joiner_ == 0 ? operand.text_ : Cat("(", operand.text_, ")");
    }
    return joined;
  }

  std::string_view text_;
  size_t next_ = 0;
};

absl::StatusOr<Label> Label::Parse(std::string_view text) {
  if (text.size() > kLongestLabel)
    return absl::InvalidArgumentError(Cat("a label has at most ", kLongestLabel, " bytes"));
  if (!IsValidUtf8(text)) return absl::InvalidArgumentError("a label must be UTF-8");
  ASSIGN_OR_RETURN(Label label, Parser(text).Run());
  // A blank one is most often a script's mistake, and would leave the triples open to all.
  if (!text.empty() && label.text_.empty()) return absl::InvalidArgumentError("the label is blank");
  return label;
}

bool Label::IsSatisfiedBy(const Authorisations& held) const {
  if (text_.empty() || held.contains(kEveryAuthorisation)) return true;
  if (joiner_ == 0) return held.contains(text_);
  const auto satisfied = [&](const Label& operand) { return operand.IsSatisfiedBy(held); };
  return joiner_ == '&' ? std::ranges::all_of(operands_, satisfied)
                        : std::ranges::any_of(operands_, satisfied);
}

absl::StatusOr<Authorisations> Access::InEffect() const {
  if (!claimed) return granted.value_or(Authorisations());
  for (const std::string& word : *claimed) {
    if (granted && !trusted() && !granted->contains(word))
      return absl::PermissionDeniedError(
          Cat("this token lacks the authorisation ", QuoteForMessage(word)));
  }
  return *claimed;
}

absl::Status Access::CheckMayGive(const Label& label) const {
  if (!granted || label.IsSatisfiedBy(*granted)) return absl::OkStatus();
  return absl::PermissionDeniedError(Cat("this token's authorisations do not satisfy the label ",
                                         QuoteForMessage(label.text()), ", so it may not give it"));
}

}  // namespace atl
