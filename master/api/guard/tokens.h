#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "master/service/access.h"

namespace atl {

// Each may do all that those before it may. kNone is a stranger's.
enum class Role : uint8_t { kNone, kRead, kWrite, kAdmin };

std::string_view NameOf(Role role);

// Whom a token stands for.
struct Identity {
  std::string name;  // Empty for a stranger, and on a server without tokens.
  Role role = Role::kNone;
  Authorisations authorisations;
};

// Fails with what a token must be like. The message has nothing of `text`.
absl::Status CheckTokenSpelling(std::string_view text);

// The tokens that a server accepts. It keeps only their digests.
class Tokens {
 public:
  // Parses lines of NAME ROLE TOKEN [AUTHORISATIONS], in UTF-8:
  //
  //   # A comment.
  //   dashboard  read   0c5e1f7a9b3d4e68a1f2  staff,audit
  //   importer   write  77d0b6c4e2a94f1385bc  # So is this.
  //
  // An error starts with "`file_name`:line:". It quotes nothing, since any field may be a token
  // that is out of place.
  static absl::StatusOr<Tokens> Parse(std::string_view text, std::string_view file_name);

  bool empty() const { return entries_.empty(); }

  // Null if the token is unknown. The time that it takes says nothing of the known ones.
  const Identity* Find(std::string_view token) const;

 private:
  using Digest = std::array<unsigned char, 32>;

  struct Entry {
    Digest digest;
    Identity identity;
  };

  static Digest DigestOf(std::string_view token);
  absl::Status Add(const std::vector<std::string_view>& fields);

  std::vector<Entry> entries_;
};

}  // namespace atl
