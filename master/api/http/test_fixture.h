#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/synchronization/mutex.h"
#include "master/api/http/http_server.h"
#include "tests/support/http_client.h"
#include "tests/support/result_text.h"
#include "tests/support/status_matchers.h"

namespace atl {

// A server on a free port, over a service that runs whatever the test puts in `query_`.
class HttpFixture : public testing::Test, private Service {
 protected:
  void SetUp() override { Restart(); }
  void TearDown() override { server_.reset(); }

  // Applies `options_`.
  void Restart() { ASSERT_OK_AND_ASSIGN(server_, Start()); }
  absl::StatusOr<std::unique_ptr<HttpServer>> Start() { return HttpServer::Start(options_, *this); }

  static std::string Request(std::string_view method_and_url, std::string_view headers = "") {
    return Cat(method_and_url, " HTTP/1.1\r\nHost: localhost\r\n", headers, "\r\n");
  }

  static std::string Post(std::string_view url, std::string_view type, std::string_view body) {
    return Cat(Request(Cat("POST ", url),
                       Cat("Content-Type: ", type, "\r\nContent-Length: ", body.size(), "\r\n")),
               body);
  }

  HttpReply Call(std::string_view request) { return HttpClient(port()).Send(request).Read(); }
  uint16_t port() const { return server_->port(); }

  QueryRequest LastRequest() {
    const absl::MutexLock lock(&mutex_);
    return last_request_;
  }

  // Answers with the query's own text: as a triple if it is "CONSTRUCT", else as `count` solutions.
  static absl::Status Echo(const QueryRequest& request, ResultSink& sink, uint64_t count) {
    const Term text(TermView::String(request.text));
    if (request.text != "CONSTRUCT") return Feed({.variables = {"q"}}, {{text}}, sink, {count});
    const Term iri(TermView::Iri("x:i"));
    return Feed({ResultKind::kGraph}, {{iri, iri, text}}, sink);
  }

  std::function<absl::Status(const QueryRequest&, Cancellation&, ResultSink&)> query_ =
      [this](const QueryRequest& request, Cancellation& /*cancellation*/, ResultSink& sink) {
        return Echo(request, sink, echoes_);
      };
  uint64_t echoes_ = 1;
  StoreStatus store_;
  HttpOptions options_ = {.address = "127.0.0.1:0"};
  std::unique_ptr<HttpServer> server_;

 private:
  absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                     ResultSink& sink) override {
    {
      const absl::MutexLock lock(&mutex_);
      last_request_ = request;
    }
    return query_(request, cancellation, sink);
  }

  absl::StatusOr<LoadSummary> Load(const LoadRequest& /*request*/,
                                   Cancellation& /*cancellation*/) override {
    return absl::InternalError("no route loads");
  }

  absl::StatusOr<StoreStatus> GetStatus() override { return store_; }

  absl::Mutex mutex_;
  QueryRequest last_request_;
};

}  // namespace atl
