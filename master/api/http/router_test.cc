#include <string>
#include <tuple>
#include <utility>

#include "master/api/http/test_fixture.h"

namespace atl {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using RouterTest = HttpFixture;

constexpr const char* kForm = "application/x-www-form-urlencoded";
constexpr const char* kDirect = "application/sparql-query";

TEST_F(RouterTest, TakesAQueryInEachWayThatClientsSendOne) {
  const std::string long_text(200'000, 'x');
  const std::pair<std::string, std::string> cases[] = {
      {Request("GET /sparql?query=ASK+%7b%7D%2B"), "ASK {}+"},
      {Request("GET /sparql/?format=json&&query=?a=1%&output"), "?a=1%"},
      {Request("GET /sparql?query=a&timeout=&reasoning=false&default-graph-uri="), "a"},
      {Request("GET http://localhost/sparql?%71uery=%C5%BC"), "ż"},
      {Request(Cat("GET /sparql?query=", long_text)), long_text},
      {Post("/sparql", kForm, "query=a%26b"), "a&b"},
      {Post("/sparql", Cat(kForm, "; charset=ISO-8859-1"), "query=a"), "a"},
      {Post("/sparql", kDirect, "żó😀 +%20"), "żó😀 +%20"},
      {Post("/sparql", "Application/SPARQL-Query;charset=\"UTF-8\"", "\uFEFFASK"), "ASK"},
      {Post("/sparql", kDirect, long_text), long_text},
  };
  for (const auto& [request, text] : cases) {
    EXPECT_EQ(Call(request).status, 200) << request.substr(0, 99);
    EXPECT_TRUE(LastRequest().text == text) << request.substr(0, 99);
  }
}

TEST_F(RouterTest, PassesOnTheDatasetTheTimeoutAndItsOwnIriAsBase) {
  Call(Post("/sparql?default-graph-uri=x%3A1&timeout=90.5", kForm,
            "named-graph-uri=x:3&query=a&default-graph-uri=x:2"));
  const QueryRequest request = LastRequest();
  EXPECT_THAT(request.default_graphs, ElementsAre("x:1", "x:2"));
  EXPECT_THAT(request.named_graphs, ElementsAre("x:3"));
  EXPECT_EQ(request.timeout, absl::Seconds(90.5));
  EXPECT_EQ(request.base, "http://localhost/sparql");
}

TEST_F(RouterTest, RefusesABadRequestWithItsCause) {
  const std::tuple<std::string, int, const char*> cases[] = {
      {Request("GET /sparql?query=a&query=b"), 400, "one query"},
      {Post("/sparql?query=a", kDirect, "b"), 400, "one query"},
      {Post("/sparql", kForm, "update=a&update=b"), 400, "one update"},
      {Post("/sparql", kForm, "ASK {}"), 400, "no field \"query\""},
      {Request("GET /sparql?default-graph-uri=x:g"), 400, "no parameter \"query\""},
      {Request("GET /sparql?update=CLEAR+ALL"), 400, "by POST"},
      {Request("GET /sparql?query=a&timeout=5s"), 400, "number of seconds"},
      {Request("GET /sparql?query=a&timeout=nan"), 400, "number of seconds"},
      {Request("GET /sparql?query=a&reasoning=rdfs"), 400, "true or false"},
      {Request("GET /query"), 404, "/sparql"},
      {Request("PUT /sparql?query=a"), 405, "GET, HEAD, POST"},
      {Request("POST /health"), 405, "GET, HEAD"},
      {Request("GET /sparql?query=a", "Accept: text/turtle\r\n"), 406, "text/csv"},
      {Request("GET /sparql?query=%01", "Accept: text/xml\r\n"), 406, "ask for JSON"},
      {Request("POST /sparql"), 415, kDirect},
      {Post("/sparql", "text/plain", "ASK {}"), 415, "text/plain"},
      {Post("/sparql", Cat(kDirect, "; charset=UTF-16"), "ASK {}"), 415, "UTF-16"},
      {Post("/sparql", Cat(kForm, "; charset=iso-8859-1"), "query=%E9"), 415, "needs UTF-8"},
      {Post("/sparql", kDirect, "\xff\xfeS"), 415, "UTF-16"},
      {Post("/sparql", Cat(kDirect, "\r\nContent-Encoding: gzip"), "a"), 415, "uncompressed"},
      {Request("GET /sparql?query=a&label=a&label=b"), 400, "one label"},
      {Request("GET /sparql?query=a&max-age=-5"), 400, "number of seconds"},
  };
  for (const auto& [request, status, cause] : cases) {
    const HttpReply reply = Call(request);
    EXPECT_EQ(reply.status, status) << request;
    EXPECT_EQ(reply.Header("Content-Type"), "text/plain; charset=utf-8");
    EXPECT_EQ(reply.Header("X-Content-Type-Options"), "nosniff");
    EXPECT_THAT(reply.body, HasSubstr(cause));
  }
}

TEST_F(RouterTest, GivesEachFailureOfAQueryItsStatusAndDropsItsRows) {
  using enum absl::StatusCode;
  const std::pair<absl::StatusCode, int> cases[] = {
      {kInvalidArgument, 400}, {kPermissionDenied, 403}, {kFailedPrecondition, 409},
      {kDataLoss, 500},        {kUnimplemented, 501},    {kAborted, 502},
      {kUnavailable, 503},     {kDeadlineExceeded, 504}, {kResourceExhausted, 507}};
  for (const auto& [code, status] : cases) {
    query_ = [code = code](const QueryRequest&, Cancellation&, ResultSink& sink) {
      EXPECT_OK(sink.Begin({}));
      EXPECT_OK(sink.Rows({1}));
      return absl::Status(code, "2:7: why\n\x1b^");
    };
    const HttpReply reply = Call(Request("GET /sparql?query=a"));
    EXPECT_EQ(reply.status, status);
    EXPECT_EQ(reply.body, "2:7: why\n?^\n");
  }
}

TEST_F(RouterTest, NegotiatesByQualityAndByKindOfResult) {
  const char* rdflib = "application/sparql-results+xml, application/rdf+xml";
  const std::tuple<const char*, const char*, const char*, const char*> cases[] = {
      {"SELECT", "", "application/sparql-results+json", "{"},
      {"SELECT", "text/html, *; q=.2, */*; q=.2", "application/sparql-results+json", "{"},
      {"SELECT", "application/json", "application/json", "{"},
      {"SELECT", rdflib, "application/sparql-results+xml", "<sparql"},
      {"SELECT", "*/*, TEXT/CSV", "text/csv; charset=utf-8", "q\r\n"},
      {"SELECT", "text/*, text/csv;q=0", "text/tab-separated-values; charset=utf-8", "?q"},
      {"SELECT", "text/csv;a=\"x,*/*\";q=0.4, text/xml ; Q=0.5", "text/xml; charset=utf-8",
       "<sparql"},
      {"SELECT", "text/csv,application/sparql-results+json", "text/csv; charset=utf-8", "q\r\n"},
      {"CONSTRUCT", "*/*", "text/turtle; charset=utf-8", "<x:i>"},
      {"CONSTRUCT", rdflib, "application/rdf+xml", "<rdf:RDF"},
      {"CONSTRUCT", "text/plain", "text/plain; charset=utf-8", "<x:i> <x:i> \"CONSTRUCT\" .\n"},
  };
  for (const auto& [query, accept, type, text] : cases) {
    const HttpReply reply =
        Call(Request(Cat("GET /sparql?query=", query), Cat("Accept: ", accept, "\r\n")));
    EXPECT_EQ(reply.Header("Content-Type"), type) << accept;
    EXPECT_EQ(reply.Header("Vary"), "Accept");
    EXPECT_THAT(reply.body, HasSubstr(text));
  }
}

TEST_F(RouterTest, DescribesTheServiceOnABareGet) {
  EXPECT_THAT(Call(Request("GET /sparql")).body, HasSubstr("#endpoint> <http://localhost/sparql>"));
  EXPECT_THAT(Call("GET /sparql HTTP/1.0\r\nAccept: application/rdf+xml\r\n\r\n").body,
              HasSubstr(Cat("rdf:resource=\"http://127.0.0.1:", port(), "/sparql\"")));
}

TEST_F(RouterTest, ServesTheConsoleAtTheRoot) {
  const HttpReply reply = Call(Request("GET /"));
  EXPECT_EQ(reply.Header("Content-Type"), "text/html; charset=utf-8");
  EXPECT_THAT(reply.body, HasSubstr("console/main.js"));
  EXPECT_EQ(Call(Request("GET /console/main.js")).status, 200);
  EXPECT_EQ(Call(Request("GET /console/main.ts")).status, 404);
}

TEST_F(RouterTest, IsHealthyOnlyWhileEverySlaveIsUp) {
  store_.slaves = {{"a:1", true}, {"b:2", true}};
  EXPECT_EQ(Call(Request("GET /health")).status, 200);
  store_.slaves[1] = {"b:2", false, "connection refused"};
  const HttpReply reply = Call(Request("GET /health"));
  EXPECT_EQ(reply.status, 503);
  EXPECT_EQ(reply.body, "slave b:2 is down: connection refused\n");
}

TEST_F(RouterTest, AnswersOnLoopbackOnlyToItsOwnNames) {
  options_.allowed_hosts = {"proxy.example"};
  Restart();
  const std::pair<const char*, int> cases[] = {{"Host: LOCALHOST:1\r\n", 200},
                                               {"Host: [::1]\r\n", 200},
                                               {"Host: proxy.example:443\r\n", 200},
                                               {"Host: other.example\r\n", 403},
                                               {"Host: a><b\r\n", 400},
                                               {"Host: [::1%><]\r\n", 400},
                                               {"Host: localhost\r\nHost: b\r\n", 400},
                                               {"", 400}};
  for (const auto& [headers, status] : cases) {
    EXPECT_EQ(Call(Cat("GET /sparql HTTP/1.1\r\n", headers, "\r\n")).status, status) << headers;
  }
  EXPECT_EQ(Call(Request("GET http://other.example/sparql")).status, 403);
}

TEST_F(RouterTest, AdmitsOnlyItsOwnAndTheConfiguredOrigins) {
  options_.cors_origins = {"https://App.example:443/"};
  Restart();
  const std::tuple<const char*, const char*, int, const char*> cases[] = {
      {"GET", "https://app.example", 200, "https://app.example"},
      {"OPTIONS", "https://app.example", 204, "https://app.example"},
      {"PUT", "https://app.example", 405, "https://app.example"},
      {"GET", "http://localhost", 200, ""},
      {"GET", "http://localhost:81", 403, ""},
      {"OPTIONS", "http://app.example", 403, ""},
      {"POST", "null", 403, ""}};
  for (const auto& [method, origin, status, allowed] : cases) {
    const HttpReply reply =
        Call(Request(Cat(method, " /sparql?query=a"), Cat("Origin: ", origin, "\r\n")));
    EXPECT_EQ(reply.status, status) << method << " " << origin;
    EXPECT_EQ(reply.Header("Access-Control-Allow-Origin"), allowed);
    EXPECT_EQ(reply.Header("Vary"), "Origin");
  }
}

TEST_F(RouterTest, LetsAnyPagePostWhenEveryOriginIsAllowed) {
  options_.cors_origins = {"*"};
  Restart();
  const HttpReply reply = Call(Request("OPTIONS /sparql", "Origin: https://any.example\r\n"));
  EXPECT_EQ(reply.Header("Access-Control-Allow-Origin"), "*");
  EXPECT_THAT(reply.Header("Access-Control-Allow-Methods"), HasSubstr("POST"));
}

TEST_F(RouterTest, ShowsTheClusterOnlyToOriginsThatAreNamed) {
  options_.cors_origins = {"*", "https://named.example"};
  Restart();
  EXPECT_EQ(Call(Request("GET /health", "Origin: https://any.example\r\n")).status, 200);
  EXPECT_EQ(Call(Request("GET /api/status", "Origin: https://named.example\r\n")).status, 200);
  for (const char* line : {"GET /api/status", "GET /api/activity", "GET /metrics"})
    EXPECT_EQ(Call(Request(line, "Origin: https://any.example\r\n")).status, 403) << line;
}

TEST_F(RouterTest, RefusesToStartWithAMalformedOrigin) {
  options_.cors_origins = {"app.example"};
  EXPECT_THAT(Start(), FailsWith(absl::StatusCode::kInvalidArgument, "app.example"));
}

}  // namespace
}  // namespace atl
