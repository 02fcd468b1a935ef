#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <memory>
#include <source_location>
#include <string>
#include <string_view>

#include "tests/conformance/subject.h"

namespace atl::test {

// For tests that spell out their data, requests and answers, all of which may use kPrefixes. An
// answer is one of
//
//   true, false
//   (?a ?b) { (:x 1) (:y UNDEF) }   solutions, as VALUES writes them
//   GRAPH :x :p [] .                a graph, in Turtle after the first word
class ExampleFixture : public ::testing::TestWithParam<Subject::Kind> {
 protected:
  using Place = std::source_location;

  // Each starts again from an empty store.
  void Given(const World& world);
  void Given(std::string_view trig) { Given({.uploads = {{.documents = {TriG(trig)}}}}); }

  absl::StatusOr<UpdateSummary> TryUpdate(UpdateRequest request);
  absl::StatusOr<UpdateSummary> TryUpdate(std::string_view text) {
    return TryUpdate(UpdateRequest{{.text = std::string(text)}});
  }

  // Each expects success; the second also these counts.
  void Update(std::string_view text, Place place = Place::current());
  void Update(std::string_view text, uint64_t removed, uint64_t added,
              Place place = Place::current());

  void ExpectStored(std::string_view trig, Place place = Place::current());

  void Expect(std::string_view query, std::string_view answer, Place place = Place::current());
  void Expect(QueryRequest request, std::string_view answer, Place place = Place::current());
  void ExpectInOrder(std::string_view query, std::string_view answer,
                     Place place = Place::current());

 private:
  void Check(QueryRequest request, std::string_view answer, bool ordered, Place place);

  std::unique_ptr<Subject> subject_;
};

inline auto AllSubjects() {
  return ::testing::Values(Subject::Kind::kReference, Subject::Kind::kCluster,
                           Subject::Kind::kTinyCluster);
}

}  // namespace atl::test
