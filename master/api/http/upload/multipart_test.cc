#include "master/api/http/upload/multipart.h"

#include <array>
#include <random>
#include <string>
#include <utility>

#include "tests/support/status_matchers.h"

namespace atl {
namespace {

constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;

class RandomPieces final : public ByteSource {
 public:
  RandomPieces(std::string_view bytes, std::mt19937& random) : rest_(bytes), random_(random) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    const size_t size = rest_.copy(buffer, std::min<size_t>(capacity, 1 + random_() % 30));
    rest_.remove_prefix(size);
    return size;
  }

 private:
  std::string_view rest_;
  std::mt19937& random_;
};

// Gives "field,file name,type=bytes;" for each part of a form whose boundary is "ab".
absl::StatusOr<std::string> ReadForm(std::string_view form, std::mt19937 random = {}) {
  RandomPieces source(form, random);
  MultipartReader reader(source, "ab");
  std::string seen;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<FormPart> part, reader.NextPart());
    if (!part) return seen;
    seen += Cat(part->field, ",", part->file_name, ",", part->content_type, "=");
    std::array<char, 16> buffer{};
    for (size_t size = part->field == "unread" ? 0 : 1; size > 0;) {
      ASSIGN_OR_RETURN(size, reader.Read(buffer.data(), 1 + random() % buffer.size()));
      seen.append(buffer.data(), size);
    }
    seen += ";";
  }
}

TEST(MultipartReader, GivesBackContentThatResemblesTheBoundaryAndRefusesAnyCutOffForm) {
  constexpr std::array kPieces = {"\r", "\n", "\r\n", "\r\n--a", "x--ab", "-", "xxxxxxxxxx"};
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    std::string form = random() % 2 == 0 ? "" : "preamble\r\n";
    std::string expected;
    for (size_t parts = random() % 4; parts > 0; --parts) {
      std::string content;
      for (size_t left = random() % 12; left > 0; --left)
        content += kPieces[random() % kPieces.size()];
      form += Cat("--ab\r\n\r\n", content, "\r\n");
      expected += Cat(",,=", content, ";");
    }
    form += "--ab--";
    ASSERT_OK_AND_ASSIGN(const std::string seen, ReadForm(form, random));
    ASSERT_EQ(seen, expected);
    form.resize(random() % form.size());
    ASSERT_THAT(ReadForm(form, random), FailsWith(kInvalid, "closing boundary"));
  }
}

TEST(MultipartReader, ReadsAPartsHeadersAndSkipsWhatIsLeftUnread) {
  ASSERT_OK_AND_ASSIGN(
      const std::string seen,
      ReadForm("--ab \r\nContent-Disposition: form-data; name=unread\r\n\r\nskipped\r\n"
               "--ab\r\ncontent-disposition:form-data; name=\"f\"; filename=\"a; é.ttl\"\r\n"
               "CONTENT-TYPE: text/turtle\r\n\r\ntext\r\n--ab--\r\nepilogue"));
  EXPECT_EQ(seen, "unread,,=;f,a; é.ttl,text/turtle=text;");
}

TEST(MultipartReader, NamesWhatIsMalformed) {
  const std::pair<std::string, const char*> cases[] = {
      {"--ab\n\ntext\n--ab--\n", "CR LF"},
      {"--ab\r\ntext\r\n--ab--", "no empty line"},
      {"--ab\r\n\r\ntext\r\n--abc\r\n--ab--", "inside a part"},
      {"--ab\r\nName: " + std::string(20'000, 'x'), "too long"}};
  for (const auto& [form, cause] : cases) EXPECT_THAT(ReadForm(form), FailsWith(kInvalid, cause));
}

}  // namespace
}  // namespace atl
