#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "common/rdf/read/format.h"
#include "master/api/http/http_server.h"
#include "tests/support/http_client.h"
#include "tests/support/result_text.h"
#include "tests/support/status_matchers.h"

namespace atl {

// A server on a free port, over a service that runs whatever the test puts in `query_`, and
// records writes.
class HttpFixture : public testing::Test, private Service {
 protected:
  void SetUp() override { Restart(); }
  void TearDown() override { server_.reset(); }

  // Applies `options_`.
  void Restart() { ASSERT_OK_AND_ASSIGN(server_, Start()); }
  absl::StatusOr<std::unique_ptr<HttpServer>> Start() {
    return HttpServer::Start(options_, guard_);
  }

  static std::string Request(std::string_view method_and_url, std::string_view headers = "") {
    return Cat(method_and_url, " HTTP/1.1\r\nHost: localhost\r\n", headers, "\r\n");
  }

  static std::string Carrying(std::string_view method_and_url, std::string_view type,
                              std::string_view body) {
    return Cat(Request(method_and_url,
                       Cat("Content-Type: ", type, "\r\nContent-Length: ", body.size(), "\r\n")),
               body);
  }

  static std::string Post(std::string_view url, std::string_view type, std::string_view body) {
    return Carrying(Cat("POST ", url), type, body);
  }

  HttpReply Call(std::string_view request) { return HttpClient(port()).Send(request).Read(); }
  uint16_t port() const { return server_->port(); }

  QueryRequest LastRequest() {
    const absl::MutexLock lock(&mutex_);
    return last_request_;
  }

  // Each update's text, and each committed load with a
  // "[name|format|charset|base|location|bytes]" for each document, since the last call.
  std::vector<std::string> TakeWrites() {
    const absl::MutexLock lock(&mutex_);
    return std::exchange(writes_, {});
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
  absl::StatusOr<UpdateSummary> written_ = UpdateSummary{.added = 3, .removed = 2};
  std::vector<std::vector<Term>> dumped_;
  StoreStatus store_;
  HttpOptions options_ = {.address = "127.0.0.1:0"};
  Guard guard_{*this};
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

  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request,
                                       Cancellation& /*cancellation*/) override {
    const absl::MutexLock lock(&mutex_);
    last_request_ = request;
    writes_.push_back(request.text);
    return written_;
  }

  absl::Status Dump(const GraphSet& graphs, Cancellation& /*cancellation*/,
                    ResultSink& sink) override {
    return Feed({graphs.is_one_graph() ? ResultKind::kGraph : ResultKind::kDataset}, dumped_, sink);
  }

  // Like a reader of archives, it stops at a piece that ends in a zero.
  static absl::Status AppendDocument(const Document& document, std::string& record) {
    const DocumentInfo& info = document.info;
    record += Cat(" [", info.name, "|", info.format ? RdfFormatName(*info.format) : "", "|",
                  info.encoding, "|", info.base, "|", info.location, "|");
    std::string buffer(1 << 16, 0);
    for (size_t size = 1; size > 0 && record.back() != 0; record.append(buffer, 0, size)) {
      ASSIGN_OR_RETURN(size, document.bytes->Read(buffer.data(), buffer.size()));
    }
    record += "]";
    return absl::OkStatus();
  }

  absl::StatusOr<LoadSummary> Load(const LoadRequest& request,
                                   Cancellation& /*cancellation*/) override {
    RETURN_IF_ERROR(written_.status());
    constexpr std::array kVerbs = {"add to", "replace", "replace all,", "refuse"};
    std::string record = Cat(kVerbs[static_cast<size_t>(request.existing)], " <", request.graph,
                             request.one_graph ? "> only" : ">");
    while (true) {
      ASSIGN_OR_RETURN(const std::optional<Document> document, request.next_document());
      if (!document) break;
      RETURN_IF_ERROR(At("the load", AppendDocument(*document, record)));
    }
    const absl::MutexLock lock(&mutex_);
    writes_.push_back(std::move(record));
    return LoadSummary{.added = written_->added, .removed = written_->removed};
  }

  absl::StatusOr<StoreStatus> GetStatus() override { return store_; }

  absl::Mutex mutex_;
  QueryRequest last_request_;
  std::vector<std::string> writes_;
};

}  // namespace atl
