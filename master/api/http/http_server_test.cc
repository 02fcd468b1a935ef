#include <zlib.h>

#include <list>
#include <string>
#include <tuple>

#include "absl/synchronization/blocking_counter.h"
#include "absl/synchronization/notification.h"
#include "master/api/http/test_fixture.h"
#include "master/federation/service_client.h"

namespace atl {
namespace {

using ::testing::HasSubstr;

constexpr const char* kCsv = "Accept: text/csv\r\n";
constexpr uint64_t kManyRows = 400'000;  // Several of a writer's pieces.
constexpr uint64_t kEndlessRows = uint64_t{1} << 60;

std::string CsvOf(uint64_t rows) {
  std::string text = "q\r\n";
  for (uint64_t row = 0; row < rows; ++row) text += "a\r\n";
  return text;
}

// Empty unless `compressed` is a whole gzip stream of at most `max_bytes`.
std::string Gunzip(const std::string& compressed, size_t max_bytes) {
  std::string text(max_bytes, '\0');
  z_stream stream{};
  inflateInit2(&stream, 16 + MAX_WBITS);
  stream.next_in = reinterpret_cast<const Bytef*>(compressed.data());
  stream.avail_in = static_cast<uInt>(compressed.size());
  stream.next_out = reinterpret_cast<Bytef*>(text.data());
  stream.avail_out = static_cast<uInt>(text.size());
  text.resize(inflate(&stream, Z_FINISH) == Z_STREAM_END ? stream.total_out : 0);
  inflateEnd(&stream);
  return text;
}

class HttpServerTest : public HttpFixture {
 protected:
  // Makes a query run until it is cancelled.
  void QueryForEver() {
    query_ = [this](const QueryRequest&, Cancellation& cancellation, ResultSink&) {
      absl::Notification cancelled;
      cancellation.SetListener([&](const absl::Status&) { cancelled.Notify(); });
      started_.Notify();
      cancelled.WaitForNotification();
      cancellation.SetListener(nullptr);
      return Ended(cancellation.status());
    };
  }

  // Makes a query write until its sink fails.
  void WriteForEver() {
    query_ = [this](const QueryRequest& request, Cancellation&, ResultSink& sink) {
      return Ended(Echo(request, sink, kEndlessRows));
    };
  }

  // Makes a query give one row and wait; once `resumed_`, it ends with `ending`.
  void PauseAfterOneRow(const absl::Status& ending) {
    query_ = [this, ending](const QueryRequest&, Cancellation&, ResultSink& sink) {
      const TermView term = TermView::String("first");
      RETURN_IF_ERROR(sink.Begin({.variables = {"q"}}));
      RETURN_IF_ERROR(sink.Rows({1, {{&term, 1}}}));
      while (!resumed_.WaitForNotificationWithTimeout(absl::Milliseconds(5))) {
        RETURN_IF_ERROR(sink.Flush());
      }
      return ending.ok() ? sink.End() : ending;
    };
  }

  HttpReply ResumeOnceTheRowArrives(std::string_view request) {
    HttpClient client(port());
    EXPECT_TRUE(client.Send(request).Await("first"));
    resumed_.Notify();
    return client.Read();
  }

  absl::Status AwaitOutcome() {
    ended_.WaitForNotification();
    return outcome_;
  }

  absl::Notification started_;

 private:
  absl::Status Ended(const absl::Status& outcome) {
    outcome_ = outcome;
    ended_.Notify();
    return outcome;
  }

  absl::Notification resumed_;
  absl::Notification ended_;
  absl::Status outcome_;
};

TEST_F(HttpServerTest, AnswersPipelinedRequestsOnOneConnection) {
  HttpClient client(port());
  client.Send(Cat(Post("/sparql", "application/sparql-query", "one"), "\r\n", Request("GET /no"),
                  "GET /sparql?query=two HTTP/1.0\r\nConnection: keep-alive\r\n\r\n",
                  Request("GET /sparql?query=a", Cat(kCsv, "Connection: close\r\n"))));
  EXPECT_THAT(client.Read().body, HasSubstr("one"));
  EXPECT_EQ(client.Read().status, 404);
  EXPECT_EQ(client.Read().Header("Connection"), "keep-alive");
  EXPECT_EQ(client.Read().Header("Content-Length"), "6");
  EXPECT_EQ(client.Read().status, 0);
}

TEST_F(HttpServerTest, ReadsAChunkedBodyThatArrivesAByteAtATime) {
  HttpClient client(port());
  client.Send(Request("POST /sparql",
                      "Content-Type: application/sparql-query\r\n"
                      "Expect: 100-continue\r\nTransfer-Encoding: chunked\r\n"));
  EXPECT_EQ(client.ReadHead().status, 100);
  for (const char byte : std::string_view("3\r\nASK\r\n2;x=y\r\n{}\r\n0\r\nAccept: a/b\r\n\r\n")) {
    client.Send({&byte, 1});
  }
  EXPECT_EQ(client.Read().status, 200);
  EXPECT_EQ(LastRequest().text, "ASK{}");
}

TEST_F(HttpServerTest, RefusesWhatIsMalformedOrPastALimitAndCloses) {
  options_.max_header_bytes = 4000;
  options_.max_body_bytes = 10;
  Restart();
  const std::string filler(1 << 20, 'a');
  const std::string type = "Content-Type: application/sparql-query\r\n";
  const std::string chunked = Request("POST /sparql", Cat(type, "Transfer-Encoding: chunked\r\n"));
  std::string many_headers;
  for (int i = 0; i < 300; ++i) many_headers += Cat("h", i, ": v\r\n");
  const std::tuple<std::string, int, const char*> cases[] = {
      {"\x16\x03\x01", 400, "not https"},
      {"GET / HTTP/1.1\n\n", 400, "CR LF"},
      {Request("GET /sparql?query=ASK {}"), 400, "%20"},
      {Request("POST /sparql", "Content-Length: 1\r\nContent-Length: 2\r\n"), 400, "Length"},
      {Request("POST /sparql", "Transfer-Encoding: gzip\r\n"), 400, "chunked"},
      {chunked + "zz\r\n", 400, "chunk"},
      {Cat(chunked, "1;", filler), 400, "too long"},
      {chunked + "8\r\n12345678\r\n8\r\n12345678\r\n", 413, "10 bytes"},
      {Post("/sparql", "application/sparql-query", filler), 413, "10 bytes"},
      {Request("POST /sparql", Cat(type, "Expect: 100-continue\r\nContent-Length: 11\r\n")), 413,
       "10"},
      {Request(Cat("GET /sparql?query=", filler)), 414, "by POST"},
      {Request("GET /", Cat("Cookie: ", filler, "\r\n")), 431, "4000 bytes"},
      {Request("GET /", many_headers), 431, "200 headers"},
  };
  for (const auto& [request, status, cause] : cases) {
    const HttpReply reply = Call(request);
    EXPECT_EQ(reply.status, status) << request.substr(0, 200);
    EXPECT_EQ(reply.Header("Connection"), "close");
    EXPECT_THAT(reply.body, HasSubstr(cause));
  }
  EXPECT_EQ(Call(Post("/sparql", "application/sparql-query", "1234567890")).status, 200);
}

TEST_F(HttpServerTest, RunsNoQueryWhoseBodyIsCutOff) {
  HttpClient client(port());
  const std::string request = Post("/sparql", "application/sparql-query", "ASK {} LIMIT 10");
  client.Send(request.substr(0, request.size() - 1)).FinishSending();
  EXPECT_EQ(client.Read().status, 400);
  EXPECT_EQ(LastRequest().text, "");
}

TEST_F(HttpServerTest, StreamsALargeResultToBothVersionsOfHttp) {
  echoes_ = kManyRows;
  const HttpReply chunked = Call(Request("GET /sparql?query=a", kCsv));
  EXPECT_EQ(chunked.Header("Transfer-Encoding"), "chunked");
  const HttpReply plain = Call(Cat("GET /sparql?query=a HTTP/1.0\r\n", kCsv, "\r\n"));
  EXPECT_EQ(plain.Header("Transfer-Encoding"), "");
  for (const HttpReply& reply : {chunked, plain}) {
    EXPECT_TRUE(reply.complete);
    EXPECT_TRUE(reply.body == CsvOf(kManyRows));
  }
}

TEST_F(HttpServerTest, CompressesWhenAskedAndWorthwhile) {
  const std::tuple<uint64_t, const char*, bool> cases[] = {{1, "gzip", false},
                                                           {1000, "br, GZIP", true},
                                                           {kManyRows, "*", true},
                                                           {1000, "identity", false},
                                                           {1000, "*, gzip;q=0", false}};
  for (const auto& [rows, accepted, compressed] : cases) {
    echoes_ = rows;
    const HttpReply reply =
        Call(Request("GET /sparql?query=a", Cat(kCsv, "Accept-Encoding: ", accepted, "\r\n")));
    const std::string expected = CsvOf(rows);
    EXPECT_EQ(reply.Header("Content-Encoding"), compressed ? "gzip" : "");
    EXPECT_TRUE((compressed ? Gunzip(reply.body, expected.size()) : reply.body) == expected);
  }
}

TEST_F(HttpServerTest, AnswersHeadWithHeadersAloneHoweverLongTheResult) {
  HttpClient client(port());
  const std::string request = Request("HEAD /sparql?query=a", kCsv);
  EXPECT_EQ(client.Send(request).ReadHead().Header("Content-Length"), "6");
  WriteForEver();
  EXPECT_EQ(client.Send(request).ReadHead().Header("Transfer-Encoding"), "chunked");
  EXPECT_EQ(client.Send(Request("GET /health")).Read().body, "ok\n");
}

TEST_F(HttpServerTest, SendsTheFirstRowsBeforeTheLastAreFound) {
  PauseAfterOneRow(absl::OkStatus());
  const HttpReply reply = ResumeOnceTheRowArrives(Request("GET /sparql?query=a", kCsv));
  EXPECT_TRUE(reply.complete);
  EXPECT_EQ(reply.body, "q\r\nfirst\r\n");
}

TEST_F(HttpServerTest, BreaksAChunkedResponseOnALateFailure) {
  PauseAfterOneRow(absl::UnavailableError("a slave died"));
  EXPECT_FALSE(ResumeOnceTheRowArrives(Request("GET /sparql?query=a", kCsv)).complete);
}

TEST_F(HttpServerTest, ResetsAnHttp10ResponseOnALateFailure) {
  PauseAfterOneRow(absl::UnavailableError("a slave died"));
  EXPECT_FALSE(ResumeOnceTheRowArrives("GET /sparql?query=a HTTP/1.0\r\n\r\n").complete);
}

TEST_F(HttpServerTest, CancelsAQueryWhenItsClientLeaves) {
  QueryForEver();
  {
    HttpClient client(port());
    client.Send(Request("GET /sparql?query=a"));
    started_.WaitForNotification();
  }
  EXPECT_TRUE(absl::IsCancelled(AwaitOutcome()));
}

TEST_F(HttpServerTest, CancelsQueriesAndDropsIdleClientsWhenItStops) {
  QueryForEver();
  HttpClient idle(port());
  EXPECT_EQ(idle.Send(Request("GET /health")).Read().status, 200);
  HttpClient waiting(port());
  waiting.Send(Request("GET /sparql?query=a"));
  started_.WaitForNotification();
  server_.reset();
  EXPECT_EQ(waiting.Read().body, "the server is shutting down\n");
  EXPECT_EQ(idle.Read().status, 0);
}

TEST_F(HttpServerTest, StopsDespiteAStalledClient) {
  WriteForEver();
  HttpClient client(port());
  ASSERT_TRUE(client.Send(Request("GET /sparql?query=a")).Await("200 OK"));
  server_.reset();
  EXPECT_TRUE(absl::IsUnavailable(AwaitOutcome()));
}

TEST_F(HttpServerTest, TimesOutDespiteAStalledClient) {
  WriteForEver();
  HttpClient client(port());
  client.Send(Request("GET /sparql?query=a&timeout=0.2"));
  EXPECT_THAT(AwaitOutcome(), FailsWith(absl::StatusCode::kDeadlineExceeded, "timeout of 200ms"));
}

TEST_F(HttpServerTest, GivesUpOnAClientThatReadsNothing) {
  options_.stall_timeout = absl::Milliseconds(10);
  Restart();
  WriteForEver();
  HttpClient client(port());
  client.Send(Request("GET /sparql?query=a"));
  EXPECT_THAT(AwaitOutcome(), FailsWith(absl::StatusCode::kDeadlineExceeded, "read nothing"));
}

TEST_F(HttpServerTest, ClosesAConnectionThatStaysSilent) {
  options_.idle_timeout = absl::Milliseconds(20);
  Restart();
  EXPECT_EQ(HttpClient(port()).Read().status, 0);
}

TEST_F(HttpServerTest, RunsQueriesAtOnceUpToItsLimitOfConnections) {
  constexpr int kLimit = 40;
  options_.max_connections = kLimit;
  Restart();
  absl::BlockingCounter running(kLimit);
  query_ = [&](const QueryRequest& request, Cancellation&, ResultSink& sink) {
    running.DecrementCount();
    started_.WaitForNotification();
    return Echo(request, sink, 1);
  };
  std::list<HttpClient> clients;
  for (int i = 0; i < kLimit; ++i)
    clients.emplace_back(port()).Send(Request("GET /sparql?query=a"));
  running.Wait();
  const HttpReply refusal = Call(Request("GET /health"));
  EXPECT_EQ(refusal.status, 503);
  EXPECT_EQ(refusal.Header("Retry-After"), "1");
  started_.Notify();
  for (HttpClient& client : clients) EXPECT_EQ(client.Read().status, 200);
}

TEST_F(HttpServerTest, SaysSoWhenItsPortIsInUse) {
  options_.address = Cat("127.0.0.1:", port());
  EXPECT_THAT(Start(), FailsWith(absl::StatusCode::kUnavailable,
                                 Cat(options_.address, ": the port is in use")));
}

TEST_F(HttpServerTest, AnswersTheFederationClient) {
  echoes_ = 20'000;
  const QueryRequest request = {"SELECT * { ?s ?p 'é&+=%' }"};
  ResultSpeller expected;
  ASSERT_OK(Echo(request, expected, echoes_));
  ResultSpeller result;
  ASSERT_OK(QueryEndpoint(Cat("http://127.0.0.1:", port(), "/sparql"), request.text,
                          absl::InfiniteDuration(), Cancellation(), result));
  EXPECT_TRUE(result.text == expected.text);
}

}  // namespace
}  // namespace atl
