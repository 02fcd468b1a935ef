#include "common/base/address.h"

#include <utility>

#include "tests/support/status_matchers.h"

namespace atl {
namespace {

TEST(AddressTest, ReadsBackWhatItWrites) {
  for (const Address& address : {Address{"localhost", 7480}, Address{"10.0.0.1", 0},
                                 Address{"::1", 65535}, Address{"fe80::1%eth0", 1}}) {
    ASSERT_OK_AND_ASSIGN(const Address parsed, ParseAddress(address.ToString()));
    EXPECT_EQ(parsed, address);
  }
  EXPECT_EQ((Address{"::1", 80}).ToString(), "[::1]:80");
}

TEST(AddressTest, NamesWhatIsWrong) {
  const std::pair<const char*, const char*> cases[] = {
      {"", "port is missing"},        {"localhost", "port is missing"},
      {"[::1]", "port is missing"},   {":80", "host is missing"},
      {"::1:80", "goes in brackets"}, {"[db]:80", "no IPv6 address"},
      {"a b:80", "only letters"},     {"http://db:80", "leave out the scheme"},
      {"db:", "from 0 to 65535"},     {"db:65536", "from 0 to 65535"},
      {"db:-1", "from 0 to 65535"},   {"db:80x", "from 0 to 65535"},
  };
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(ParseAddress(text), FailsWith(absl::StatusCode::kInvalidArgument, cause)) << text;
  }
}

TEST(AddressTest, TellsLoopbackFromLookalikes) {
  for (const char* host : {"localhost", "LocalHost", "127.9.8.7", "::1", "::ffff:127.0.0.1"}) {
    EXPECT_TRUE(IsLoopback(host)) << host;
  }
  for (const char* host :
       {"", "0.0.0.0", "::", "128.0.0.1", "127.0.0.1.example", "localhost.example"}) {
    EXPECT_FALSE(IsLoopback(host)) << host;
  }
}

}  // namespace
}  // namespace atl
