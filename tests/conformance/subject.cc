#include "tests/conformance/subject.h"

#include <utility>

#include "common/base/status.h"
#include "master/api/http/http_server.h"
#include "tests/cluster/test_cluster.h"
#include "tests/reference/reference.h"

namespace atl::test {
namespace {

class ReferenceSubject : public Subject {
 public:
  absl::Status Load(const World& world) {
    options_.union_default_graph = world.union_default_graph;
    for (const Upload& upload : world.uploads) RETURN_IF_ERROR(store_.Load(upload).status());
    for (const auto& [iri, uploads] : world.endpoints) {
      options_.endpoints[iri] = &endpoints_[iri];
      for (const Upload& upload : uploads) RETURN_IF_ERROR(endpoints_[iri].Load(upload).status());
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Answer> Query(const QueryRequest& request) override {
    ASSIGN_OR_RETURN(const Expectation expected, reference::Evaluate(store_, request, options_));
    return expected.Example();
  }

  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request) override {
    return reference::Update(store_, request, options_);
  }

  absl::StatusOr<Answer> Dump() override { return store_.Dump({}); }

 private:
  reference::Store store_;
  std::map<std::string, reference::Store> endpoints_;
  reference::Options options_;
};

class ClusterSubject : public Subject {
 public:
  absl::Status Load(ClusterOptions options, const World& world) {
    for (auto entry = world.endpoints.rbegin(); entry != world.endpoints.rend(); ++entry) {
      Endpoint& endpoint = endpoints_.emplace_back();
      ASSIGN_OR_RETURN(endpoint.cluster, TestCluster::Start(options, entry->second));
      endpoint.guard = std::make_unique<Guard>(endpoint.cluster->service());
      ASSIGN_OR_RETURN(endpoint.server,
                       HttpServer::Start({.address = "127.0.0.1:0"}, *endpoint.guard));
      options.master.service_endpoints[entry->first] =
          Cat("http://127.0.0.1:", endpoint.server->port(), "/sparql");
    }
    options.master.union_default_graph = world.union_default_graph;
    ASSIGN_OR_RETURN(cluster_, TestCluster::Start(options, world.uploads));
    return absl::OkStatus();
  }

  absl::StatusOr<Answer> Query(const QueryRequest& request) override {
    return cluster_->Query(request);
  }

  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request) override {
    return cluster_->Update(request);
  }

  absl::StatusOr<Answer> Dump() override { return cluster_->Dump(); }

 private:
  struct Endpoint {
    std::unique_ptr<TestCluster> cluster;
    std::unique_ptr<Guard> guard;
    std::unique_ptr<HttpServer> server;
  };

  std::vector<Endpoint> endpoints_;
  std::unique_ptr<TestCluster> cluster_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Subject>> Subject::Start(Kind kind, const World& world) {
  if (kind == Kind::kReference) {
    auto subject = std::make_unique<ReferenceSubject>();
    RETURN_IF_ERROR(subject->Load(world));
    return subject;
  }
  const ClusterOptions usual{.transport = Transport::kGrpc};
  ClusterOptions tiny{.cover = CoverKind::kMinCut, .master = {.tuning = kTinyTuning}};
  tiny.master.tuning.logged_quads = 2;
  tiny.master.tuning.checkpoint_quads = 3;
  auto subject = std::make_unique<ClusterSubject>();
  RETURN_IF_ERROR(subject->Load(kind == Kind::kCluster ? usual : tiny, world));
  return subject;
}

std::string SubjectName(const ::testing::TestParamInfo<Subject::Kind>& info) {
  if (info.param == Subject::Kind::kReference) return "Reference";
  return info.param == Subject::Kind::kCluster ? "Cluster" : "TinyCluster";
}

}  // namespace atl::test
