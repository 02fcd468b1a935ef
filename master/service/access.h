#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace atl {

// The words that visibility labels ask for. kEveryAuthorisation among them satisfies any label.
using Authorisations = std::set<std::string, std::less<>>;
inline constexpr std::string_view kEveryAuthorisation = "*";

// Words with commas between them, or nothing. An error quotes none of the text.
absl::StatusOr<Authorisations> ParseAuthorisations(std::string_view text);

// An expression over authorisations, such as staff&(hr|audit).
class Label {
 public:
  // Empty text is no label, which anyone satisfies.
  static absl::StatusOr<Label> Parse(std::string_view text);

  // The same for expressions that differ only in order, repeats, blanks or needless brackets.
  const std::string& text() const { return text_; }

  bool IsSatisfiedBy(const Authorisations& held) const;

 private:
  class Parser;

  std::string text_;
  char joiner_ = 0;  // & or |, or 0 for one word.
  std::vector<Label> operands_;
};

// What a request may see and write, as far as labels go.
struct Access {
  // Whether it could see every label if it asked to.
  bool trusted() const { return !granted || granted->contains(kEveryAuthorisation); }

  // Those that it reads with. Fails with PermissionDenied if it claims more than it is granted.
  absl::StatusOr<Authorisations> InEffect() const;

  // Nobody may give a label that they could not read.
  absl::Status CheckMayGive(const Label& label) const;

  // The client's choice. Without one it has those that are granted, or with no tokens, none.
  std::optional<Authorisations> claimed;

  // Those of its token. The server sets them, if it has tokens.
  std::optional<Authorisations> granted;
};

}  // namespace atl
