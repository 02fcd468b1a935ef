#include <string>
#include <tuple>
#include <utility>

#include "master/api/http/access_policy.h"
#include "master/api/http/test_fixture.h"

namespace atl {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

constexpr const char* kForm = "application/x-www-form-urlencoded";
constexpr const char* kUpdate = "application/sparql-update";
constexpr const char* kTurtle = "text/turtle";

// More than the server reads before it starts a load.
constexpr size_t kLargeBytes = size_t{3} << 20;

class WritesTest : public HttpFixture {
 protected:
  WritesTest() {
    query_ = [this](const QueryRequest& /*request*/, Cancellation&, ResultSink& sink) {
      RETURN_IF_ERROR(sink.Begin({ResultKind::kBoolean}));
      RETURN_IF_ERROR(sink.Boolean(graph_exists_));
      return sink.End();
    };
  }

  bool graph_exists_ = true;
};

TEST_F(WritesTest, TakesAnUpdateInBothFormsWithItsOwnDataset) {
  const HttpReply reply = Call(Post("/sparql?using-graph-uri=x:1&default-graph-uri=x:0", kForm,
                                    "update=%C5%BC&using-named-graph-uri=x:2&timeout=90"));
  EXPECT_EQ(reply.status, 204);
  EXPECT_EQ(reply.Header("Atoll-Added"), "3");
  EXPECT_EQ(reply.Header("Atoll-Removed"), "2");
  EXPECT_THAT(LastRequest(), testing::FieldsAre("ż", "http://localhost/sparql", ElementsAre("x:1"),
                                                ElementsAre("x:2"), absl::Seconds(90),
                                                JoinTree::kCheapest, testing::_, testing::_, false,
                                                absl::InfiniteDuration(), testing::_));
  EXPECT_EQ(Call(Post("/sparql", kUpdate, "\uFEFFCLEAR ALL")).status, 204);
  EXPECT_THAT(TakeWrites(), ElementsAre("ż", "CLEAR ALL"));
}

TEST_F(WritesTest, TurnsEachGraphStoreRequestIntoOneWrite) {
  const std::string form =
      "--b\r\nContent-Disposition: form-data; name=f; filename=a.nq.gz\r\n\r\none\r\n--b\r\n"
      "Content-Disposition: form-data; name=g\r\nContent-Type: text/turtle\r\n\r\ntwo\r\n--b--\r\n";
  const std::pair<std::string, const char*> cases[] = {
      {Carrying("PUT /store?graph=x%3Ag&other", "Text/Turtle; charset=latin1", "t"),
       "replace <x:g> only [body|Turtle|latin1||x:g|t]"},
      {Carrying("PUT /store/a%20b/", "application/octet-stream", ""),
       "replace <http://localhost/store/a%20b/> only [body||||http://localhost/store/a%20b/|]"},
      {Carrying("PUT /store", "application/trig\r\nContent-Encoding: GZIP", "t"),
       "replace all, <> [body|TriG|||http://localhost/store|t]"},
      {Post("/store?default&base=x:b", "application/n-triples", "t"),
       "add to <> only [body|N-Triples||x:b|http://localhost/store|t]"},
      {Post("/store", "application/n-quads", "t"),
       "add to <> [body|N-Quads|||http://localhost/store|t]"},
      {Post("/store?graph=x:g", "multipart/form-data; boundary=\"b\"", form),
       "add to <x:g> only [a.nq.gz||||x:g|one] [the form's field \"g\"|Turtle|||x:g|two]"},
      {Request("POST /store?graph=x:g", "Transfer-Encoding: chunked\r\n") +
           "1\r\na\r\n1\r\nb\r\n0\r\n\r\n",
       "add to <x:g> only [body||||x:g|ab]"},
      {Request("DELETE /store?graph=x:%2531"), "DROP GRAPH <x:%31>"},
      {Request("DELETE /store/?default"), "DROP DEFAULT"},
      {Request("DELETE /store"), "DROP ALL"},
  };
  for (const auto& [request, write] : cases) {
    EXPECT_EQ(Call(request).status, 204) << request;
    EXPECT_THAT(TakeWrites(), ElementsAre(write));
  }
}

TEST_F(WritesTest, SaysWhetherANamedGraphWasThere) {
  written_->removed = 0;
  graph_exists_ = false;
  const std::pair<std::string, int> cases[] = {
      {Carrying("PUT /store?graph=x:g", kTurtle, "t"), 201},
      {Post("/store?graph=x:g", kTurtle, "t"), 201},
      {Request("GET /store?graph=x:g"), 404},
      {Request("DELETE /store?graph=x:g"), 404},
      {Carrying("PUT /store?default", kTurtle, "t"), 201},
      {Request("GET /store?default"), 200},
      {Request("DELETE /store?default"), 204}};
  for (const auto& [request, status] : cases) EXPECT_EQ(Call(request).status, status) << request;
}

TEST_F(WritesTest, PutsTriplesThatArePostedToTheStoreInANewGraph) {
  const HttpReply reply = Call(Post("/store", kTurtle, "t"));
  EXPECT_EQ(reply.status, 201);
  EXPECT_THAT(reply.Header("Location"), StartsWith("http://localhost/store/"));
  EXPECT_THAT(TakeWrites(),
              ElementsAre(StartsWith(Cat("add to <", reply.Header("Location"), ">"))));
  EXPECT_NE(Call(Post("/store", kTurtle, "t")).Header("Location"), reply.Header("Location"));
}

TEST_F(WritesTest, GivesTheDatasetOnlyInAFormatThatKeepsGraphNames) {
  const Term iri(TermView::Iri("x:i"));
  dumped_ = {{iri, iri, iri, iri}};
  const HttpReply reply = Call(Request("GET /store"));
  EXPECT_EQ(reply.Header("Content-Type"), "application/n-quads");
  EXPECT_EQ(reply.body, "<x:i> <x:i> <x:i> <x:i> .\n");
  EXPECT_THAT(Call(Request("GET /store", "Accept: application/trig\r\n")).body, HasSubstr("{"));
  EXPECT_EQ(Call(Request("GET /store", "Accept: text/turtle\r\n")).status, 406);
}

TEST_F(WritesTest, RefusesABadRequestWithItsCauseAndWritesNothing) {
  const std::tuple<std::string, int, const char*> cases[] = {
      {Request("DELETE /store?graph=x:a%3E;DROP%20ALL%23"), 400, "not an absolute IRI"},
      {Request("DELETE /store?graph=x:a%5Cu003E"), 400, "not an absolute IRI"},
      {Request("DELETE /store/a>;DROP<x:b"), 400, "not an absolute IRI"},
      {Request("DELETE /store?graph=default"), 400, "?default"},
      {Request("DELETE /store?graph="), 400, "not an absolute IRI"},
      {Request("DELETE /store?graph=x:a&default"), 400, "more than one graph"},
      {Request("DELETE /store/a?graph=x:a"), 400, "more than one graph"},
      {Request("DELETE /store?grpah=x:a"), 400, "names no graph"},
      {Post("/store?grpah=x:a", "text/plain", "t"), 400, "names no graph"},
      {Carrying("PUT /store/a", "multipart/form-data; boundary=b", "--b--"), 400, "no file"},
      {Request("DELETE /store/"), 400, "names no graph"},
      {Post("/store", "multipart/form-data", "t"), 400, "no boundary"},
      {Post("/store", "multipart/form-data; boundary=b", "--b\r\n\r\nt"), 400, "closing boundary"},
      {Request("PATCH /store"), 405, "PUT, POST, DELETE"},
      {Request("PUT /store?default", "Content-Type: text/turtle\r\n"), 411, "no body"},
      {Request("DELETE /store?default", "If-Match: \"1\"\r\n"), 412, "nothing was written"},
      {Carrying("PUT /store/a", "text/turtle\r\nIf-None-Match: *", "t"), 412, "CREATE GRAPH"},
      {Carrying("PUT /store", kTurtle, "t"), 415, "whole dataset"},
      {Post("/store?default", kForm, "t"), 415, "text/turtle"},
      {Post("/store?default", "application/ld+json", "{}"), 415, "application/ld+json"},
      {Post("/store?default", "text/turtle\r\nContent-Encoding: br", "t"), 415, "use gzip"},
  };
  for (const auto& [request, status, cause] : cases) {
    const HttpReply reply = Call(request);
    EXPECT_EQ(reply.status, status) << request;
    EXPECT_THAT(reply.body, HasSubstr(cause));
  }
  EXPECT_THAT(TakeWrites(), IsEmpty());
}

TEST_F(WritesTest, StreamsAnUploadPastTheLimitOfBodiesOnceItHasInvitedIt) {
  options_.max_body_bytes = 100;
  Restart();
  const std::string body(kLargeBytes, 't');
  HttpClient client(port());
  client.Send(Request("POST /store?graph=x:g",
                      Cat("Expect: 100-continue\r\nContent-Length: ", body.size(), "\r\n")));
  EXPECT_EQ(client.ReadHead().status, 100);
  EXPECT_EQ(client.Send(body).Read().status, 204);
  EXPECT_TRUE(TakeWrites().at(0).ends_with(Cat("|", body, "]")));
  EXPECT_EQ(client.Send(Request("GET /health")).Read().status, 200);
}

TEST_F(WritesTest, CommitsNoUploadThatIsCutOffEvenWhereItsReaderStopsEarly) {
  for (const std::string& body :
       {std::string(9, 't'), std::string(kLargeBytes, 't'), std::string(kLargeBytes, '\0')}) {
    std::string request = Post("/store?default", kTurtle, body);
    request.pop_back();
    HttpClient client(port());
    client.Send(request).FinishSending();
    EXPECT_THAT(client.Read().body, HasSubstr("ends too early"));
  }
  EXPECT_THAT(TakeWrites(), IsEmpty());
}

TEST_F(WritesTest, GivesUpOnAStalledUpload) {
  options_.idle_timeout = absl::Milliseconds(300);
  Restart();
  std::string request = Post("/store?default", kTurtle, std::string(kLargeBytes, 't'));
  request.pop_back();
  EXPECT_EQ(Call(request).status, 408);
  EXPECT_THAT(TakeWrites(), IsEmpty());
}

TEST_F(WritesTest, GivesUpOnAnUploadThatTrickles) {
  options_.idle_timeout = absl::Milliseconds(500);
  Restart();
  HttpClient client(port());
  client.Send(Request("POST /store?default", Cat("Content-Length: ", 2 * kLargeBytes, "\r\n")));
  client.Send(std::string(kLargeBytes, 't'));
  while (!client.HasInputWithin(10)) client.Send("t");
  const HttpReply reply = client.Read();
  EXPECT_EQ(reply.status, 408);
  EXPECT_THAT(reply.body, HasSubstr("less than 1 MiB in 500ms"));
  EXPECT_THAT(TakeWrites(), IsEmpty());
}

TEST_F(WritesTest, TellsAFullDiskToAClientThatSendsEverythingFirst) {
  written_ = absl::ResourceExhaustedError("the disk is full");
  const HttpReply reply = Call(Post("/store?default", kTurtle, std::string(10 * kLargeBytes, 't')));
  EXPECT_EQ(reply.status, 507);
  EXPECT_EQ(reply.body, "the disk is full\n");
  EXPECT_EQ(Call(Post("/sparql", kUpdate, "CLEAR ALL")).status, 507);
}

TEST_F(WritesTest, LetsOnlyItsOwnAndNamedPagesWrite) {
  options_.cors_origins = {"*", "https://app.example"};
  Restart();
  const std::pair<const char*, bool> cases[] = {
      {"Origin: https://app.example", true},
      {"Origin: http://localhost", true},
      {"Referer: http://localhost/page", true},
      {"Sec-Fetch-Site: none", true},
      {"Origin: https://other.example", false},
      {"Origin: http://localhost:81", false},
      {"Origin: null", false},
      {"Referer: http://other.example/http://localhost", false},
      {"Sec-Fetch-Site: cross-site", false}};
  for (const auto& [header, allowed] : cases) {
    for (const std::string& request : {Post("/sparql", Cat(kForm, "\r\n", header), "update=a"),
                                       Post("/store", Cat("text/plain\r\n", header), "t"),
                                       Request("DELETE /store", Cat(header, "\r\n"))}) {
      EXPECT_EQ(Call(request).status, allowed ? 204 : 403) << request;
      EXPECT_EQ(TakeWrites().size(), allowed ? 1 : 0);
    }
    EXPECT_EQ(Call(Post("/sparql", Cat(kForm, "\r\n", header), "query=a")).status, 200) << header;
  }
}

TEST(AccessPolicyTest, BeyondLoopbackAPageWritesOnlyUnderAKnownNameOrAnAddress) {
  const Address any = {"0.0.0.0", 80};
  ASSERT_OK_AND_ASSIGN(const auto policy, AccessPolicy::Make({.allowed_hosts = {"db.example"}}, any,
                                                             any, /*has_tokens=*/false));
  for (const std::string host : {"db.example", "192.0.2.1:80", "[2001:db8::1]", "other.example"}) {
    EXPECT_EQ(policy.AdmitWrite({.headers = {{"host", host}, {"origin", "http://" + host}}}).ok(),
              host != "other.example");
    EXPECT_OK(policy.AdmitWrite({.headers = {{"host", host}}}));
  }
}

}  // namespace
}  // namespace atl
