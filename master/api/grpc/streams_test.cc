#include <array>
#include <random>
#include <string>
#include <vector>

#include "master/api/grpc/load_stream.h"
#include "master/api/grpc/messages/result_stream.h"
#include "tests/support/status_matchers.h"

namespace atl::api {
namespace {

using Code = absl::StatusCode;
using Messages = std::vector<std::string>;

std::string Options() {
  v1::LoadRequest message;
  message.mutable_options();
  return message.SerializeAsString();
}

std::string Start(const std::string& name) {
  v1::LoadRequest message;
  message.mutable_document()->set_name(name);
  return message.SerializeAsString();
}

std::string Chunk(const std::string& bytes) {
  v1::LoadRequest message;
  message.set_chunk(bytes);
  return message.SerializeAsString();
}

std::string Commit() {
  v1::LoadRequest message;
  message.mutable_commit();
  return message.SerializeAsString();
}

// Gives "name=bytes;" for each document. Messages arrive, and bytes are read, in random pieces.
absl::StatusOr<std::string> ReadLoad(const Messages& messages, std::mt19937 random = {}) {
  size_t next = 0;
  LoadResponses responses([](const v1::LoadResponse&) { return true; });
  const auto receive = [&](std::vector<std::string_view>& pieces) {
    pieces.clear();
    if (next == messages.size()) return false;
    for (std::string_view rest = messages[next++]; !rest.empty();) {
      pieces.push_back(rest.substr(0, random() % 6));
      rest.remove_prefix(pieces.back().size());
    }
    return true;
  };
  LoadStream stream(receive, responses);
  ASSIGN_OR_RETURN(const LoadRequest request, stream.Open());
  std::string seen;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Document> document, request.next_document());
    if (!document) return seen;
    seen += document->info.name + "=";
    std::array<char, 64> buffer{};
    for (size_t size = document->info.name == "unread" ? 0 : 1; size > 0;) {
      ASSIGN_OR_RETURN(size, document->bytes->Read(buffer.data(), 1 + random() % buffer.size()));
      seen.append(buffer.data(), size);
    }
    seen += ";";
  }
}

TEST(LoadStream, GivesTheSameBytesHoweverTheyAreCut) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    Messages messages;
    std::string expected;
    for (size_t documents = random() % 4; documents > 0; --documents) {
      messages.push_back(Start("d"));
      expected += "d=";
      for (size_t chunks = random() % 4; chunks > 0; --chunks) {
        std::string bytes(random() % 3 == 0 ? 0 : random() % 300, 0);
        for (char& byte : bytes) byte = static_cast<char>(random());
        messages.push_back(Chunk(bytes));
        expected += bytes;
      }
      expected += ";";
    }
    messages.push_back(Commit());
    ASSERT_OK_AND_ASSIGN(const std::string seen, ReadLoad(messages, random));
    ASSERT_EQ(seen, expected);
  }
}

TEST(LoadStream, SkipsUnknownFieldsAndUnreadBytesAndNamesNamelessDocuments) {
  const std::string unknown_field = "\x78\x01";
  ASSERT_OK_AND_ASSIGN(const std::string seen,
                       ReadLoad({Options(), Start("unread"), Chunk("x"), Start(""),
                                 Chunk("ab") + unknown_field, Chunk("c"), Commit()}));
  EXPECT_EQ(seen, "unread=;document 2=abc;");
}

TEST(LoadStream, RefusesAStreamThatBreaksTheRules) {
  EXPECT_THAT(ReadLoad({}), FailsWith(Code::kCancelled, "without a commit"));
  EXPECT_THAT(ReadLoad({Start("d"), Chunk("a")}), FailsWith(Code::kCancelled, "without a commit"));
  EXPECT_THAT(ReadLoad({Chunk("a"), Commit()}), FailsWith(Code::kInvalidArgument, "order"));
  EXPECT_THAT(ReadLoad({Start("d"), Options()}), FailsWith(Code::kInvalidArgument, "order"));
  EXPECT_THAT(ReadLoad({Start("d"), ""}), FailsWith(Code::kInvalidArgument, "holds nothing"));
  EXPECT_THAT(ReadLoad({Start("d"), Chunk("abc").substr(0, 3)}),
              FailsWith(Code::kInvalidArgument, "malformed"));
}

class RowCounter final : public ResultSink {
 public:
  absl::Status Begin(const ResultHeader& /*header*/) override { return absl::OkStatus(); }
  absl::Status Rows(const ResultRows& rows) override {
    count += rows.size;
    return absl::OkStatus();
  }
  absl::Status Boolean(bool /*value*/) override { return absl::OkStatus(); }
  absl::Status End() override { return absl::OkStatus(); }

  size_t count = 0;
};

std::string HeaderOfOneColumn() {
  v1::QueryResponse message;
  message.mutable_header()->set_kind(v1::ResultHeader::SOLUTIONS);
  message.mutable_header()->add_variables("x");
  return message.SerializeAsString();
}

std::string RowOf(int terms) {
  v1::QueryResponse message;
  v1::Row& row = *message.mutable_rows()->add_rows();
  for (int i = 0; i < terms; ++i) row.add_terms();
  return message.SerializeAsString();
}

absl::StatusOr<size_t> CountRows(const Messages& messages) {
  RowCounter counter;
  ResultDecoder decoder(counter);
  for (const std::string& message : messages) RETURN_IF_ERROR(decoder.Add(message));
  RETURN_IF_ERROR(decoder.Finish());
  return counter.count;
}

TEST(ResultDecoder, ReadsWhatGeneratedCodeWritesAndSkipsUnknownFields) {
  ASSERT_OK_AND_ASSIGN(const size_t count,
                       CountRows({HeaderOfOneColumn(), RowOf(1), "\x7a\x01x", RowOf(1)}));
  EXPECT_EQ(count, 2);
}

TEST(ResultDecoder, RefusesAStreamThatBreaksTheRules) {
  const std::string header = HeaderOfOneColumn();
  for (const Messages& messages : std::vector<Messages>{{},
                                                        {RowOf(1)},
                                                        {header, header},
                                                        {header, RowOf(0)},
                                                        {header, RowOf(2)},
                                                        {header, RowOf(1).substr(0, 3)}}) {
    EXPECT_THAT(CountRows(messages), FailsWith(Code::kDataLoss, "malformed"));
  }
}

}  // namespace
}  // namespace atl::api
