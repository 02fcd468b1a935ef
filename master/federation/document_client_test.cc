#include "master/federation/document_client.h"

#include <sys/socket.h>

#include <array>
#include <string>
#include <thread>
#include <tuple>
#include <vector>

#include "master/api/http/transport/socket.h"
#include "master/federation/url.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using Code = absl::StatusCode;

TEST(WebUrl, IsUnderAPrefixOnlyWhereAServerWouldAgree) {
  const std::tuple<const char*, const char*, bool> cases[] = {
      {"http://a.example", "HTTP://A.Example:80", true},
      {"HTTPS://A.example:0443/d", "https://ann:pw@a.example/d/x.ttl#me", true},
      {"http://a.example/d", "http://a.example/%64?v=1", true},
      {"http://a.example/d/", "http://a.example/e/../d/./x%2Fy", true},
      {"http://a.example/é/", "http://a.example/%c3%a9/x", true},
      {"http://a.example/get?id=", "http://a.example/get?id=7", true},
      {"http://[::1]:81/", "http://[::1]:81/x", true},
      {"https://", "https://any.example/x", true},
      {"https://", "http://any.example/x", false},
      {"http://a.example", "https://a.example:80/", false},
      {"http://a.example", "http://a.example.b.example/", false},
      {"http://a.example", "http://a.example:81/", false},
      {"http://a.example:81", "http://a.example:811/", false},
      {"http://a.example", "http://a.example:65616/", false},
      {"http://a.example", "http://a.example@b.example/", false},
      {"http://a.example", "http://a.example:80@b.example/", false},
      {"http://a.example", "http://b.example#@a.example/", false},
      {"http://a.example", "http://b.example?@a.example/", false},
      {"http://a.example/d", "http://a.example/D", false},
      {"http://a.example/d", "http://a.example/dx", false},
      {"http://a.example/d/", "http://a.example/d/../e", false},
      {"http://a.example/d/", "http://a.example/d/.%2E/e", false},
      {"http://a.example/d/", "http://a.example/d/..%2fe", false},
      {"http://a.example/d/", "http://a.example/d/..\\e", false},
      {"http://a.example/d/", "http://a.example/d/..;/e", false},
      {"file:///", "file:///data.ttl", false},
      {"", "http://a.example/", false},
  };
  for (const auto& [prefix, text, expected] : cases) {
    const std::optional<WebUrl> url = WebUrl::Parse(text);
    EXPECT_EQ(url && url->IsUnder(prefix), expected) << prefix << " " << text;
  }
}

TEST(WebUrl, IsFetchedInASpellingWithOneReading) {
  EXPECT_EQ(WebUrl::Parse("HTTP://b\\@c@A.example:80/x/../%7e y%?é#f").value().ToString(),
            "http://b%5C%40c@a.example/~%20y%25?%C3%A9");
}

class DocumentClientTest : public testing::Test {
 protected:
  // Fetches /open/a.ttl from a server that answers each connection with the next of `responses`.
  absl::Status Fetch(const std::vector<std::string>& responses) {
    const std::jthread server([&] {
      for (const std::string& response : responses) {
        Socket socket(Descriptor(accept(listening_.descriptor.get(), nullptr, nullptr)), nullptr,
                      absl::Minutes(1), absl::Minutes(1));
        EXPECT_OK(socket.Send({response}, [] { return absl::OkStatus(); }));
        socket.DiscardInput();
      }
    });
    return FetchWithin(absl::Minutes(1));
  }

  absl::Status FetchWithin(absl::Duration patience) {
    const std::array allowed = {root_ + "/open/"};
    const auto read = [this](const DocumentInfo& info, ByteSource& source) {
      info_ = info;
      std::array<char, 3> buffer{};
      for (size_t size = 1; size > 0; bytes_.append(buffer.data(), size)) {
        ASSIGN_OR_RETURN(size, source.Read(buffer.data(), buffer.size()));
      }
      return absl::OkStatus();
    };
    return FetchDocument(root_ + "/open/a.ttl?key=secret#me", allowed, patience, Cancellation(),
                         read);
  }

  static std::string RedirectTo(std::string_view location) {
    return Cat("HTTP/1.1 303 See Other\r\nLocation: ", location, "\r\n\r\nsee there");
  }

  const ListeningSocket listening_ = Listen({"127.0.0.1", 0}).value();
  const std::string root_ = Cat("http://", listening_.address.ToString());
  DocumentInfo info_;
  std::string bytes_;
};

TEST_F(DocumentClientTest, DescribesADocumentByItsTypeAndItsLastUrl) {
  ASSERT_OK(Fetch(
      {RedirectTo("b?v=1"),
       "HTTP/1.1 200 OK\r\nContent-Type: application/trig; Charset=\"latin1\"\r\n\r\nsome text"}));
  EXPECT_THAT(info_, testing::FieldsAre(root_ + "/open/b", RdfFormat::kTriG, "",
                                        root_ + "/open/b?v=1", "latin1"));
  EXPECT_EQ(bytes_, "some text");
}

TEST_F(DocumentClientTest, LeavesAVagueTypeAndItsCharsetToTheReader) {
  ASSERT_OK(Fetch({"HTTP/1.1 200 OK\r\nContent-Type: text/plain; charset=iso-8859-1\r\n\r\n"}));
  EXPECT_THAT(info_, testing::FieldsAre(root_ + "/open/a.ttl", std::nullopt, "",
                                        root_ + "/open/a.ttl?key=secret", ""));
}

TEST_F(DocumentClientTest, ReportsEachFaultOfTheServerWithoutTheUrlsSecrets) {
  const std::tuple<std::vector<std::string>, Code, const char*> cases[] = {
      {{"HTTP/1.1 404 Not Found\r\n\r\ngone"}, Code::kAborted, "a.ttl>: it answered 404: gone"},
      {{"HTTP/1.1 302 Found\r\n\r\n"}, Code::kAborted, "it answered 302"},
      {{"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nshort"}, Code::kAborted, "bytes remaining"},
      {{"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n"},
       Code::kAborted,
       "cannot fetch"},
      {std::vector(11, RedirectTo("again")), Code::kAborted, "more than 10 times"},
      {{RedirectTo("../closed")}, Code::kPermissionDenied, "/closed> is not allowed"},
  };
  for (const auto& [responses, code, cause] : cases) {
    const absl::Status status = Fetch(responses);
    EXPECT_THAT(status, FailsWith(code, cause));
    EXPECT_THAT(status, testing::Not(FailsWith(code, "secret")));
  }
}

TEST_F(DocumentClientTest, GivesUpOnASilentServer) {
  EXPECT_THAT(FetchWithin(absl::Milliseconds(20)), FailsWith(Code::kAborted, "nothing for 20ms"));
}

}  // namespace
}  // namespace atl
