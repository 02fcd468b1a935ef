#include "master/api/guard/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>
#include <new>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kMinTokenLength = 16;
constexpr size_t kMaxTokenLength = 1024;
constexpr size_t kMaxNameBytes = 64;

// In the order of Role.
constexpr auto kRoleNames = std::to_array<std::string_view>({"none", "read", "write", "admin"});

// Those of a line, up to its comment.
std::vector<std::string_view> FieldsOf(absl::string_view line) {
  std::vector<std::string_view> fields;
  for (const auto field : absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty())) {
    if (field.front() == '#') break;
    fields.push_back(ToStd(field));
  }
  return fields;
}

absl::StatusOr<Role> ParseRole(std::string_view text) {
  for (const Role role : {Role::kRead, Role::kWrite, Role::kAdmin}) {
    if (absl::EqualsIgnoreCase(ToAbsl(text), ToAbsl(NameOf(role)))) return role;
  }
  return absl::InvalidArgumentError("the second field, the role, must be read, write or admin");
}

absl::Status CheckName(std::string_view name) {
  if (name.size() <= kMaxNameBytes && std::ranges::none_of(name, absl::ascii_iscntrl)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      Cat("a name has at most ", kMaxNameBytes, " bytes, and no control character"));
}

}  // namespace

std::string_view NameOf(Role role) { return kRoleNames[static_cast<size_t>(role)]; }

absl::Status CheckTokenSpelling(std::string_view text) {
  // Quotes around a token would become part of it, and lock its holder out.
  if (!std::ranges::all_of(text, absl::ascii_isgraph) || text.find_first_of("\"'") != text.npos) {
    return absl::InvalidArgumentError(
        "a token has only ASCII letters, digits and punctuation, with no blanks or quotes");
  }
  if (text.size() >= kMinTokenLength && text.size() <= kMaxTokenLength) return absl::OkStatus();
  return absl::InvalidArgumentError(Cat("a token has ", kMinTokenLength, " to ", kMaxTokenLength,
                                        " characters; `openssl rand -hex 24` makes one"));
}

absl::StatusOr<Tokens> Tokens::Parse(std::string_view text, std::string_view file_name) {
  // A byte-order mark is left where two files were joined, and a no-break space by a web page.
  const std::string lines = absl::StrReplaceAll(
      ToAbsl(text), {{"\r\n", "\n"}, {"\r", "\n"}, {"\uFEFF", ""}, {"\u00A0", " "}});
  Tokens tokens;
  size_t number = 0;
  for (const absl::string_view line : absl::StrSplit(lines, '\n')) {
    ++number;
    const std::vector<std::string_view> fields = FieldsOf(line);
    if (!fields.empty()) RETURN_IF_ERROR(At(Cat(file_name, ":", number), tokens.Add(fields)));
  }
  if (!tokens.empty()) return tokens;
  return absl::InvalidArgumentError(
      Cat(file_name, ": it has no token; each is a line of NAME ROLE TOKEN"));
}

absl::Status Tokens::Add(const std::vector<std::string_view>& fields) {
  if (fields.size() != 3 && fields.size() != 4) {
    return absl::InvalidArgumentError(
        Cat("a line is NAME ROLE TOKEN and perhaps AUTHORISATIONS (with commas and no blanks), and "
            "this one has ",
            fields.size(), fields.size() == 1 ? " field" : " fields", "; a comment starts with #"));
  }
  const std::string_view name = fields[0];
  const std::string_view token = fields[2];
  RETURN_IF_ERROR(CheckName(name));
  ASSIGN_OR_RETURN(const Role role, ParseRole(fields[1]));
  RETURN_IF_ERROR(CheckTokenSpelling(token));
  if (name.find(token) != name.npos) {
    return absl::InvalidArgumentError("the name is shown in logs, and must not hold the token");
  }
  if (Find(token) != nullptr) return absl::InvalidArgumentError("an earlier line has this token");
  ASSIGN_OR_RETURN(Authorisations authorisations,
                   ParseAuthorisations(fields.size() == 4 ? fields[3] : ""));
  entries_.push_back({DigestOf(token), {std::string(name), role, std::move(authorisations)}});
  return absl::OkStatus();
}

const Identity* Tokens::Find(std::string_view token) const {
  const Digest digest = DigestOf(token);
  const Identity* found = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), digest.data(), digest.size()) == 0) {
      found = &entry.identity;
    }
  }
  return found;
}

Tokens::Digest Tokens::DigestOf(std::string_view token) {
  Digest digest{};
  // Without a digest, any token would pass for any other.
  if (SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data()) ==
      nullptr) {
    throw std::bad_alloc();
  }
  return digest;
}

}  // namespace atl
