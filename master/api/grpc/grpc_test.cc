#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <atomic>
#include <random>
#include <thread>
#include <utility>

#include "absl/synchronization/notification.h"
#include "atoll/v1/atoll.grpc.pb.h"
#include "common/rdf/read/sources.h"
#include "master/api/grpc/grpc_client.h"
#include "master/api/grpc/grpc_server.h"
#include "master/api/grpc/wire.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using Code = absl::StatusCode;
using ::testing::ElementsAre;

// Keeps a line for each call and row.
class Transcript final : public ResultSink {
 public:
  absl::Status Begin(const ResultHeader& header) override {
    lines.push_back(Cat("kind ", static_cast<int>(header.kind)));
    for (const std::string& variable : header.variables) lines.back() += " ?" + variable;
    return absl::OkStatus();
  }
  absl::Status Rows(const ResultRows& rows) override {
    for (size_t row = 0; row < rows.size; ++row) {
      std::string line;
      for (const auto& column : rows.columns) line += ToNTriples(column[row]) + "|";
      lines.insert(lines.end(), rows.repeats.empty() ? 1 : rows.repeats[row], line);
    }
    return rows_outcome;
  }
  absl::Status Boolean(bool value) override {
    lines.emplace_back(value ? "true" : "false");
    return absl::OkStatus();
  }
  absl::Status End() override {
    lines.emplace_back("end");
    return absl::OkStatus();
  }

  std::vector<std::string> lines;
  absl::Status rows_outcome;
};

// Answers queries as a test tells it to, and keeps what is loaded.
class FakeStore final : public Service {
 public:
  absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                     ResultSink& sink) override {
    last_query = request;
    return answer(cancellation, sink);
  }

  absl::StatusOr<LoadSummary> Load(const LoadRequest& request,
                                   Cancellation& /*cancellation*/) override {
    last_load = request;
    load_began.Notify();
    load_outcome = ReadDocuments(request);
    load_ended.Notify();
    RETURN_IF_ERROR(load_outcome);
    request.progress({.phase = LoadProgress::Phase::kIndexing, .statements = 7, .fraction = 0.5});
    return LoadSummary{.statements = 7, .added = 5, .triples = 9, .removed = 2, .skipped = 1};
  }

  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request,
                                       Cancellation& cancellation) override {
    last_query = request;
    Transcript unused;
    if (answer) RETURN_IF_ERROR(answer(cancellation, unused));
    return UpdateSummary{.added = 3, .removed = 2, .triples = 1};
  }

  absl::Status Dump(const GraphSet& graphs, Cancellation& cancellation, ResultSink& sink) override {
    last_dump = graphs;
    return answer(cancellation, sink);
  }

  absl::StatusOr<StoreStatus> GetStatus() override {
    return StoreStatus{9, 4, 2, CoverKind::kMinCut, {{"a:1", true, "", 6}, {"b:2", up, "gone", 3}}};
  }

  std::function<absl::Status(Cancellation&, ResultSink&)> answer;
  std::atomic<bool> up = true;
  QueryRequest last_query;
  GraphSet last_dump;
  LoadRequest last_load;
  int statements_to_skip = 0;  // After each document.
  std::vector<std::pair<DocumentInfo, std::string>> documents;
  absl::Status load_outcome;
  absl::Notification load_began;
  absl::Notification load_ended;

 private:
  absl::Status ReadDocuments(const LoadRequest& request) {
    std::string buffer(100'000, 0);
    while (true) {
      ASSIGN_OR_RETURN(const std::optional<Document> document, request.next_document());
      if (!document) return absl::OkStatus();
      if (document->info.name == "bad") return absl::InvalidArgumentError("bad:1:1: no");
      std::string& bytes = documents.emplace_back(document->info, "").second;
      for (size_t size = 1; size > 0; bytes.append(buffer, 0, size)) {
        ASSIGN_OR_RETURN(size, document->bytes->Read(buffer.data(), buffer.size()));
      }
      for (int i = 0; i < statements_to_skip; ++i) {
        RETURN_IF_ERROR(request.skip({Cat(i), "caf\xe9" + std::string(1000, '.')}));
      }
    }
  }
};

class EndlessSource final : public ByteSource {
 public:
  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    std::fill_n(buffer, capacity, ' ');
    return capacity;
  }
};

LoadRequest LoadOf(std::string_view bytes) {
  return {.next_document = [bytes, given = false]() mutable -> std::optional<Document> {
    if (std::exchange(given, true)) return std::nullopt;
    return Document{{"a.nt"}, std::make_unique<StringSource>(bytes)};
  }};
}

absl::Status SendRepeated(const TermView& term, uint64_t repeats, ResultSink& sink) {
  RETURN_IF_ERROR(sink.Begin({.variables = {"x"}}));
  RETURN_IF_ERROR(sink.Rows({.size = 1, .columns = {{&term, 1}}, .repeats = {&repeats, 1}}));
  return sink.End();
}

Term RandomTerm(std::mt19937& random) {
  const std::string text(random() % 8 == 0 ? random() % 20'000 : random() % 140, 'a');
  const std::array views = {TermView(),
                            TermView::Iri(text),
                            TermView::Blank("b1"),
                            TermView::String(text),
                            TermView::Tagged(text, "en-GB"),
                            TermView::Typed("é", text)};
  return Term(views[random() % views.size()]);
}

absl::Status SendRandomResult(uint32_t seed, ResultSink& sink) {
  std::mt19937 random(seed);
  const size_t width = random() % 4;
  const bool graph = width == 3 && random() % 2 == 0;
  RETURN_IF_ERROR(sink.Begin({graph ? ResultKind::kGraph : ResultKind::kSolutions,
                              std::vector<std::string>(graph ? 0 : width, "v")}));
  for (size_t batches = random() % 4; batches > 0; --batches) {
    ResultRows rows{.size = random() % 200};
    std::vector<Term> terms(width * rows.size);
    std::vector<TermView> views;
    for (Term& term : terms) views.push_back((term = RandomTerm(random)).view());
    for (size_t i = 0; i < width; ++i) {
      rows.columns.push_back(std::span(views).subspan(i * rows.size, rows.size));
    }
    std::vector<uint64_t> repeats(random() % 2 * rows.size);
    for (uint64_t& repeat : repeats) repeat = 1 + random() % 3;
    rows.repeats = repeats;
    RETURN_IF_ERROR(sink.Rows(rows));
  }
  return sink.End();
}

class Grpc : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK_AND_ASSIGN(
        server_, GrpcServer::Start({.address = address_, .patience = load_patience_}, guard_));
    address_.port = server_->port();
    ASSERT_OK_AND_ASSIGN(client_, ConnectToMaster(address_, cancellation_));
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    plain_channel_ = grpc::CreateCustomChannel(address_.ToString(),
                                               grpc::InsecureChannelCredentials(), arguments);
    stub_ = v1::Atoll::NewStub(plain_channel_);
  }

  absl::Status Query() { return client_->Query({}, cancellation_, transcript_); }

  // Queries as a generated client with default limits does.
  std::vector<v1::QueryResponse> PlainQuery(const v1::QueryRequest& request, grpc::Status& status) {
    const auto reader = stub_->Query(&context_, request);
    std::vector<v1::QueryResponse> responses;
    for (v1::QueryResponse response; reader->Read(&response);) responses.push_back(response);
    status = reader->Finish();
    return responses;
  }

  // The first answer of a service whose generated code is not installed.
  std::string CallByName(const char* path, const std::string& request) {
    grpc::ClientContext context;
    const std::unique_ptr<grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>> stream(
        grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>::Create(
            plain_channel_.get(), {path, grpc::internal::RpcMethod::BIDI_STREAMING}, &context));
    stream->WriteLast(api::JoinSlices({}, api::CopyToSlice(request)), {});
    std::string answer;
    if (grpc::ByteBuffer buffer; stream->Read(&buffer)) api::Flatten(buffer, answer);
    EXPECT_TRUE(stream->Finish().ok());
    return answer;
  }

  // Makes queries emit nothing until they are cancelled.
  void AnswerWithSilence() {
    store_.answer = [this](Cancellation& cancellation, ResultSink&) {
      cancellation.SetListener([this](const absl::Status&) { query_cancelled_.Notify(); });
      query_started_.Notify();
      query_cancelled_.WaitForNotification();
      cancellation.SetListener(nullptr);
      return cancellation.status();
    };
  }

  absl::Notification query_started_;
  absl::Notification query_cancelled_;
  FakeStore store_;
  absl::Duration load_patience_ = absl::Minutes(10);
  Address address_{"127.0.0.1", 0};
  Cancellation cancellation_;
  Transcript transcript_;
  Guard guard_{store_};
  std::unique_ptr<GrpcServer> server_;
  std::unique_ptr<Service> client_;
  std::shared_ptr<grpc::Channel> plain_channel_;
  std::unique_ptr<v1::Atoll::Stub> stub_;
  grpc::ClientContext context_;
};

TEST_F(Grpc, PassesOnTheRequestAndABoolean) {
  store_.answer = [](Cancellation&, ResultSink& sink) {
    RETURN_IF_ERROR(sink.Begin({.kind = ResultKind::kBoolean}));
    RETURN_IF_ERROR(sink.Boolean(false));
    return sink.End();
  };
  ASSERT_OK(client_->Query({"ASK {}", "x:", {"x:a"}, {"x:b", "x:c"}, absl::Seconds(1.5)},
                           cancellation_, transcript_));
  EXPECT_THAT(transcript_.lines, ElementsAre("kind 1", "false", "end"));
  EXPECT_EQ(store_.last_query.text, "ASK {}");
  EXPECT_EQ(store_.last_query.base, "x:");
  EXPECT_THAT(store_.last_query.default_graphs, ElementsAre("x:a"));
  EXPECT_THAT(store_.last_query.named_graphs, ElementsAre("x:b", "x:c"));
  EXPECT_EQ(store_.last_query.timeout, absl::Seconds(1.5));
}

TEST_F(Grpc, RandomResultsArriveUnchanged) {
  for (uint32_t seed = 0; seed < 40; ++seed) {
    store_.answer = [seed](Cancellation&, ResultSink& sink) {
      return SendRandomResult(seed, sink);
    };
    Transcript expected;
    ASSERT_OK(SendRandomResult(seed, expected));
    transcript_.lines.clear();
    ASSERT_OK(Query());
    ASSERT_TRUE(transcript_.lines == expected.lines) << "seed " << seed;
  }
}

TEST_F(Grpc, AGeneratedClientReadsManyRowsWithinItsDefaultLimit) {
  const std::string text(1000, 'a');
  store_.answer = [&](Cancellation&, ResultSink& sink) {
    return SendRepeated(TermView::Tagged(text, "en"), 10'000, sink);
  };
  grpc::Status status;
  const std::vector<v1::QueryResponse> responses = PlainQuery({}, status);
  ASSERT_TRUE(status.ok()) << status.error_message();
  EXPECT_EQ(responses[0].header().kind(), v1::ResultHeader::SOLUTIONS);
  int rows = 0;
  for (const v1::QueryResponse& response : responses) rows += response.rows().rows_size();
  EXPECT_EQ(rows, 10'000);
  const v1::Term& term = responses[1].rows().rows(0).terms(0);
  EXPECT_EQ(term.kind(), v1::Term::LITERAL);
  EXPECT_EQ(term.value(), text);
  EXPECT_EQ(term.language(), "en");
}

TEST_F(Grpc, AHundredMegabyteLiteralArrivesAsATermAndInChunks) {
  const std::string text(size_t{100} << 20, 'a');
  store_.answer = [&](Cancellation&, ResultSink& sink) {
    return SendRepeated(TermView::String(text), 1, sink);
  };
  ASSERT_OK(Query());
  EXPECT_TRUE(transcript_.lines.at(1) == "\"" + text + "\"|");

  v1::QueryRequest request;
  request.set_format(v1::RESULT_FORMAT_CSV);
  grpc::Status status;
  std::string document;
  for (const v1::QueryResponse& part : PlainQuery(request, status)) document += part.chunk();
  EXPECT_TRUE(status.ok()) << status.error_message();
  EXPECT_TRUE(document == "x\r\n" + text + "\r\n");
}

TEST_F(Grpc, AFormatThatCannotCarryTheResultIsRefused) {
  store_.answer = [](Cancellation&, ResultSink& sink) { return SendRepeated({}, 1, sink); };
  v1::QueryRequest request;
  request.set_format(v1::RESULT_FORMAT_TURTLE);
  grpc::Status status;
  EXPECT_TRUE(PlainQuery(request, status).empty());
  EXPECT_EQ(status.error_code(), grpc::FAILED_PRECONDITION);
}

TEST_F(Grpc, AFailureKeepsItsCodeAndTheStartOfALongMessageAndGivesNoEnd) {
  std::string message = "slave b:2 is down\n";
  for (int i = 0; i < 10'000; ++i) message += "é";
  store_.answer = [&](Cancellation&, ResultSink& sink) {
    RETURN_IF_ERROR(sink.Begin({}));
    return absl::UnavailableError(message);
  };
  const absl::Status status = Query();
  EXPECT_THAT(status, FailsWith(Code::kUnavailable, "é..."));
  EXPECT_THAT(std::string(status.message()), ::testing::StartsWith("slave b:2 is down\né"));
  EXPECT_THAT(transcript_.lines, ElementsAre("kind 0"));
}

TEST_F(Grpc, ASinkThatFailsStopsAnEndlessQuery) {
  store_.answer = [this](Cancellation&, ResultSink& sink) {
    absl::Status status = SendRepeated(TermView::Iri("x:a"), UINT64_MAX, sink);
    query_cancelled_.Notify();
    return status;
  };
  transcript_.rows_outcome = absl::AbortedError("enough");
  EXPECT_THAT(Query(), FailsWith(Code::kAborted, "enough"));
  query_cancelled_.WaitForNotification();
}

TEST_F(Grpc, CancellingReachesASilentQuery) {
  AnswerWithSilence();
  const std::jthread canceller([this] {
    query_started_.WaitForNotification();
    cancellation_.Cancel(absl::CancelledError("by the test"));
  });
  EXPECT_THAT(Query(), FailsWith(Code::kCancelled, "by the test"));
  query_cancelled_.WaitForNotification();
}

TEST_F(Grpc, ADeadlineReachesASilentQuery) {
  AnswerWithSilence();
  context_.set_deadline(std::chrono::system_clock::now() + std::chrono::milliseconds(200));
  grpc::Status status;
  PlainQuery({}, status);
  EXPECT_EQ(status.error_code(), grpc::DEADLINE_EXCEEDED);
  // On a busy machine the deadline may pass before the query starts.
  if (query_started_.HasBeenNotified()) query_cancelled_.WaitForNotification();
}

TEST_F(Grpc, StoppingTheServerEndsItsQueriesAndTheClientFindsItsSuccessor) {
  AnswerWithSilence();
  std::thread stopper([this] {
    query_started_.WaitForNotification();
    server_.reset();
  });
  EXPECT_EQ(Query().code(), Code::kUnavailable);
  stopper.join();
  EXPECT_THAT(client_->GetStatus(), FailsWith(Code::kUnavailable, address_.ToString()));
  EXPECT_THAT(ConnectToMaster(address_, cancellation_), FailsWith(Code::kUnavailable, "no server"));
  ASSERT_OK_AND_ASSIGN(server_, GrpcServer::Start({address_}, guard_));
  EXPECT_OK(client_->GetStatus());
}

TEST_F(Grpc, ASecondServerCannotShareThePort) {
  EXPECT_THAT(GrpcServer::Start({address_}, guard_), FailsWith(Code::kUnavailable, "in use"));
}

TEST_F(Grpc, ALoadCarriesItsDocumentsAndBringsBackProgressAndASummary) {
  std::string large(5'000'000, 0);
  std::generate(large.begin(), large.end(), std::mt19937(1));
  std::vector<Document> documents;
  documents.push_back({{"empty"}, std::make_unique<StringSource>("")});
  documents.push_back({{"a.trig", RdfFormat::kTriG, "x:base", "file:///a.trig", "latin1"},
                       std::make_unique<StringSource>(large)});
  size_t next = 0;
  LoadProgress progress;
  const LoadRequest request{.cover = CoverKind::kHierarchical,
                            .graph = "x:graph",
                            .one_graph = true,
                            .existing = LoadRequest::Existing::kReplaceAll,
                            .next_document = [&]() -> std::optional<Document> {
                              if (next == documents.size()) return std::nullopt;
                              return std::move(documents[next++]);
                            },
                            .progress = [&](const LoadProgress& latest) { progress = latest; }};
  ASSERT_OK_AND_ASSIGN(const LoadSummary summary, client_->Load(request, cancellation_));
  EXPECT_THAT(summary, ::testing::FieldsAre(7, 5, 9, 2, 1, 0, ElementsAre(), ::testing::_, true));
  EXPECT_THAT(progress, ::testing::FieldsAre(LoadProgress::Phase::kIndexing, 7, 0.5));
  EXPECT_EQ(store_.last_load.cover, CoverKind::kHierarchical);
  EXPECT_EQ(store_.last_load.graph, "x:graph");
  EXPECT_TRUE(store_.last_load.one_graph);
  EXPECT_EQ(store_.last_load.existing, LoadRequest::Existing::kReplaceAll);
  EXPECT_FALSE(store_.last_load.skip);
  ASSERT_EQ(store_.documents.size(), 2);
  EXPECT_EQ(store_.documents[0].second, "");
  EXPECT_THAT(store_.documents[1].first, ::testing::FieldsAre("a.trig", RdfFormat::kTriG, "x:base",
                                                              "file:///a.trig", "latin1"));
  EXPECT_TRUE(store_.documents[1].second == large);
}

TEST_F(Grpc, ALoadThatTheServerRefusesStopsSending) {
  const LoadRequest request{.next_document = [] {
    return std::optional(Document{{"bad"}, std::make_unique<EndlessSource>()});
  }};
  EXPECT_THAT(client_->Load(request, cancellation_), FailsWith(Code::kInvalidArgument, "bad:1:1"));
}

TEST_F(Grpc, ALoadThatFailsOnTheClientIsNotCommitted) {
  // More than the window, so that the server has begun before the failure.
  const std::string bytes(size_t{32} << 20, ' ');
  bool first = true;
  const LoadRequest request{.next_document = [&]() -> absl::StatusOr<std::optional<Document>> {
    if (!std::exchange(first, false)) return absl::NotFoundError("b.nt is gone");
    return Document{{"a.nt"}, std::make_unique<StringSource>(bytes)};
  }};
  EXPECT_THAT(client_->Load(request, cancellation_), FailsWith(Code::kNotFound, "b.nt is gone"));
  store_.load_ended.WaitForNotification();
  EXPECT_THAT(store_.load_outcome, FailsWith(Code::kCancelled, "without a commit"));
}

TEST_F(Grpc, SkippedStatementsComeBackInOrderThoughTheyExceedTheWindow) {
  store_.statements_to_skip = 20'000;
  int seen = 0;
  LoadRequest request = LoadOf("dirty");
  request.skip = [&](const SkippedStatement& statement) {
    const bool expected =
        statement.problem == Cat(seen++) && statement.text.starts_with("caf\xe9.");
    return expected ? absl::OkStatus() : absl::InternalError(statement.problem);
  };
  EXPECT_OK(client_->Load(request, cancellation_));
  EXPECT_EQ(seen, store_.statements_to_skip);
}

TEST_F(Grpc, ALoadIsNotCommittedIfItsLastSkippedStatementCannotBeRecorded) {
  store_.statements_to_skip = 1;
  LoadRequest request = LoadOf("dirty");
  request.skip = [](const SkippedStatement&) { return absl::ResourceExhaustedError("disk full"); };
  EXPECT_EQ(client_->Load(request, cancellation_).status(),
            absl::ResourceExhaustedError("disk full"));
  store_.load_ended.WaitForNotification();
  // The server may find the client gone as it writes, or as it reads.
  EXPECT_EQ(store_.load_outcome.code(), Code::kCancelled);
}

class ImpatientGrpc : public Grpc {
 protected:
  ImpatientGrpc() { load_patience_ = absl::Milliseconds(50); }
};

TEST_F(ImpatientGrpc, ALoadWhoseClientStallsIsEndedOnceItDelaysAnotherWrite) {
  const auto stream = stub_->Load(&context_);
  v1::LoadRequest message;
  message.mutable_document();
  ASSERT_TRUE(stream->Write(message));
  message.set_chunk("<x:a> ");
  ASSERT_TRUE(stream->Write(message));
  store_.load_began.WaitForNotification();
  EXPECT_FALSE(store_.load_ended.WaitForNotificationWithTimeout(load_patience_ * 4));
  store_.last_load.on_delaying();
  store_.load_ended.WaitForNotification();
  EXPECT_THAT(store_.load_outcome, FailsWith(Code::kCancelled, "nothing was stored"));
  EXPECT_EQ(stream->Finish().error_code(), grpc::CANCELLED);
}

TEST_F(Grpc, AHundredMegabyteUpdateArrivesWithItsDatasetAndBringsBackASummary) {
  const UpdateRequest request = {
      {std::string(size_t{100} << 20, 'a'), "x:", {"x:a"}, {"x:b"}, absl::Seconds(2)}};
  ASSERT_OK_AND_ASSIGN(const UpdateSummary summary, client_->Update(request, cancellation_));
  EXPECT_THAT(summary, ::testing::FieldsAre(3, 2, 1, true));
  EXPECT_TRUE(std::exchange(store_.last_query.text, "") == request.text);
  EXPECT_THAT(store_.last_query,
              ::testing::FieldsAre("", "x:", ElementsAre("x:a"), ElementsAre("x:b"),
                                   absl::Seconds(2), JoinTree::kCheapest, ::testing::_,
                                   ::testing::_, false, absl::InfiniteDuration(), ::testing::_));

  v1::UpdateResponse response;
  EXPECT_TRUE(stub_->Update(&context_, {}, &response).ok());
  EXPECT_EQ(response.added(), 3);
}

TEST_F(Grpc, OnlyAnUnansweredWriteIsSaidToBeInDoubt) {
  absl::Status refusal = absl::UnavailableError("slave b:2 is down");
  store_.answer = [&](Cancellation&, ResultSink&) { return refusal; };
  EXPECT_EQ(client_->Update({}, cancellation_).status(), refusal);

  absl::Notification client_gave_up;
  store_.answer = [&](Cancellation&, ResultSink&) {
    query_started_.Notify();
    client_gave_up.WaitForNotification();
    return absl::OkStatus();
  };
  const std::jthread stopper([this] {
    query_started_.WaitForNotification();
    server_.reset();
  });
  EXPECT_THAT(client_->Update({}, cancellation_).status().ToString(),
              ::testing::HasSubstr("may or may not have been committed"));
  client_gave_up.Notify();
}

TEST_F(Grpc, ADumpCarriesItsChoiceOfGraphsAndFourColumns) {
  store_.answer = [](Cancellation&, ResultSink& sink) {
    const std::array terms = {TermView::Iri("x:a"), TermView::Iri("x:b")};
    const std::array graphs = {TermView::Iri("x:g"), TermView()};
    RETURN_IF_ERROR(sink.Begin({ResultKind::kDataset}));
    RETURN_IF_ERROR(sink.Rows({.size = 2, .columns = {terms, terms, terms, graphs}}));
    return sink.End();
  };
  for (const GraphSet& graphs : {GraphSet(), GraphSet::Only(""), GraphSet::Only("x:g"),
                                 GraphSet{GraphSet::Kind::kAllNamed}}) {
    transcript_.lines.clear();
    ASSERT_OK(client_->Dump(graphs, cancellation_, transcript_));
    EXPECT_THAT(store_.last_dump, ::testing::FieldsAre(graphs.kind, graphs.iri));
    EXPECT_THAT(transcript_.lines,
                ElementsAre("kind 3", "<x:a>|<x:a>|<x:a>|<x:g>|", "<x:b>|<x:b>|<x:b>||", "end"));
  }

  v1::DumpRequest request;
  request.set_format(v1::RESULT_FORMAT_N_QUADS);
  const auto reader = stub_->Dump(&context_, request);
  std::string document;
  for (v1::QueryResponse response; reader->Read(&response);) document += response.chunk();
  EXPECT_TRUE(reader->Finish().ok());
  EXPECT_EQ(document, "<x:a> <x:a> <x:a> <x:g> .\n<x:b> <x:b> <x:b> .\n");
}

TEST_F(Grpc, StatusAndHealthFollowTheSlaves) {
  constexpr const char* kCheck = "/grpc.health.v1.Health/Check";
  const std::string serving = "\x08\x01";
  const std::string not_serving = "\x08\x02";
  EXPECT_EQ(CallByName(kCheck, ""), serving);
  store_.up = false;
  while (CallByName(kCheck,
                    "\x0a\x0e"
                    "atoll.v1.Atoll") != not_serving)
    std::this_thread::yield();
  EXPECT_EQ(CallByName(kCheck, ""), not_serving);

  ASSERT_OK_AND_ASSIGN(const StoreStatus status, client_->GetStatus());
  EXPECT_THAT(
      status,
      ::testing::FieldsAre(
          9, 4, 2, CoverKind::kMinCut,
          ElementsAre(
              ::testing::FieldsAre("a:1", true, "", 6, ::testing::Eq(std::nullopt), false),
              ::testing::FieldsAre("b:2", false, "gone", 3, ::testing::Eq(std::nullopt), false)),
          "", ::testing::Eq(std::nullopt), 1, ::testing::Eq(std::nullopt),
          ::testing::Eq(std::nullopt)));
}

TEST_F(Grpc, ReflectionListsTheService) {
  const std::string list_services = "\x3a\x01*";
  EXPECT_THAT(
      CallByName("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", list_services),
      ::testing::HasSubstr("atoll.v1.Atoll"));
}

}  // namespace
}  // namespace atl
