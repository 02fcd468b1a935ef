#pragma once

#include <gtest/gtest.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "master/service/service.h"
#include "tests/answers/answer.h"
#include "tests/answers/upload.h"

namespace atl::test {

// The data that queries and updates run on.
struct World {
  std::vector<Upload> uploads;

  // The stores that SERVICE reaches, by IRI. Each can in turn reach those that follow it.
  std::map<std::string, std::vector<Upload>> endpoints;

  bool union_default_graph = false;
};

// What a conformance test runs against. The reference evaluator has to pass the same tests as the
// engine, since the property tests take its word.
class Subject {
 public:
  enum class Kind {
    kReference,
    kCluster,      // Three slaves over gRPC, with the default sizes.
    kTinyCluster,  // Three embedded slaves with tiny sizes, under the min-cut cover.
  };

  static absl::StatusOr<std::unique_ptr<Subject>> Start(Kind kind, const World& world);
  virtual ~Subject() = default;

  virtual absl::StatusOr<Answer> Query(const QueryRequest& request) = 0;
  virtual absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request) = 0;
  virtual absl::StatusOr<Answer> Dump() = 0;  // Of every graph.
};

// Names the instances of a parameterised test.
std::string SubjectName(const ::testing::TestParamInfo<Subject::Kind>& info);

}  // namespace atl::test
