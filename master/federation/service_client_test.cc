#include "master/federation/service_client.h"

#include <sys/socket.h>

#include <array>
#include <functional>
#include <string>
#include <thread>
#include <utility>

#include "master/api/http/transport/socket.h"
#include "tests/support/result_text.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

constexpr auto kAborted = absl::StatusCode::kAborted;
constexpr std::string_view kJsonHead = "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\n";
constexpr std::string_view kSolutions = R"({"head":{"vars":["a"]},"results":{"bindings":[{}]}})";

class ServiceClientTest : public testing::Test {
 protected:
  // Queries an endpoint that hands its one connection to `serve`, then waits for the client to go.
  absl::Status QueryWith(const std::function<void(Socket&)>& serve) {
    const std::jthread endpoint([&] {
      Socket socket(Descriptor(accept(listening_.descriptor.get(), nullptr, nullptr)), nullptr,
                    absl::Minutes(1), absl::Minutes(1));
      serve(socket);
      std::array<char, 1024> request{};
      while (socket.Receive(request).value_or(0) > 0) {
      }
    });
    const std::string url =
        Cat("http://ann:secret@", listening_.address.ToString(), "/q?key=secret");
    return QueryEndpoint(url, "SELECT * {}", absl::Minutes(1), cancellation_, result_);
  }

  absl::Status QueryAnswering(std::string_view response) {
    return QueryWith([&](Socket& socket) {
      EXPECT_OK(socket.Send({response}, [] { return absl::OkStatus(); }));
      shutdown(socket.descriptor(), SHUT_WR);
    });
  }

  const ListeningSocket listening_ = Listen({"127.0.0.1", 0}).value();
  Cancellation cancellation_;
  ResultSpeller result_;
};

TEST_F(ServiceClientTest, ReadsXmlResults) {
  EXPECT_OK(QueryAnswering(
      "HTTP/1.0 200 OK\r\nContent-Type: Application/sparql-results+XML; charset=utf-8\r\n\r\n"
      "<sparql><head><variable name='a'/></head><results><result>"
      "<binding name='a'><bnode>r1</bnode></binding></result></results></sparql>"));
  EXPECT_EQ(result_.text, "?a | _:r1 .");
}

TEST_F(ServiceClientTest, ReportsEachFaultOfTheEndpointWithoutItsSecrets) {
  const std::pair<std::string, const char*> cases[] = {
      {"", "/q failed: "},
      {"HTTP/1.1 500 Oops\r\n\r\nbroken \x1b[2J", "answered 500: broken \\x1b[2J"},
      {"HTTP/1.1 302 Found\r\nLocation: /elsewhere\r\n\r\n", "redirects are not followed"},
      {"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<p>", "\"text/html\""},
      {Cat(kJsonHead, "\r\n", R"({"head":{},"boolean":true})"), "a boolean"},
      {Cat(kJsonHead, "\r\n", kSolutions.substr(0, 48)), "end of input"},
      {Cat(kJsonHead, "Content-Length: 999\r\n\r\n", kSolutions), "bytes remaining"},
  };
  for (const auto& [response, cause] : cases) {
    const absl::Status status = QueryAnswering(response);
    EXPECT_THAT(status, FailsWith(kAborted, cause));
    EXPECT_THAT(status, testing::Not(FailsWith(kAborted, "secret")));
    EXPECT_EQ(result_.text, "");
  }
}

TEST_F(ServiceClientTest, ReturnsTheSinksOwnFailureAsItIs) {
  result_.rows_status = absl::ResourceExhaustedError("no memory");
  EXPECT_EQ(QueryAnswering(Cat(kJsonHead, "\r\n", kSolutions)), result_.rows_status);
}

TEST_F(ServiceClientTest, StopsWaitingWhenCancelled) {
  const absl::Status reason = absl::CancelledError("enough");
  EXPECT_EQ(QueryWith([&](Socket& /*socket*/) { cancellation_.Cancel(reason); }), reason);
}

TEST_F(ServiceClientTest, GivesUpOnASilentEndpoint) {
  EXPECT_THAT(QueryEndpoint(Cat("http://", listening_.address.ToString()), "SELECT * {}",
                            absl::Milliseconds(20), cancellation_, result_),
              FailsWith(kAborted, "within 20ms"));
}

TEST_F(ServiceClientTest, SpeaksOnlyHttp) {
  EXPECT_THAT(QueryEndpoint(Cat("ftp://", listening_.address.ToString()), "SELECT * {}",
                            absl::Minutes(1), cancellation_, result_),
              FailsWith(kAborted, "\"ftp\" not supported"));
}

}  // namespace
}  // namespace atl
