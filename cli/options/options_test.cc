#include <fstream>

#include "cli/options/command_line.h"
#include "cli/options/memory.h"
#include "cli/options/values.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"

namespace atl::cli {
namespace {

using Code = absl::StatusCode;
using ::testing::HasSubstr;
using Words = std::vector<std::string>;

void WriteFile(const std::filesystem::path& path, const std::string& bytes) {
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path) << bytes;
}

TEST(Values, SizesAreBinaryInEverySpelling) {
  for (const char* text : {"1536M", "1.5G", "1.5gb", "1.5 GiB", "1536Mi", "1610612736"}) {
    EXPECT_EQ(ParseSize(text).value(), size_t{1536} << 20) << text;
  }
  for (const char* text : {"", "G", "-1G", "1X", "1GG", "1e3", "inf", "1,5G", "99999999999T"}) {
    EXPECT_THAT(ParseSize(text), FailsWith(Code::kInvalidArgument, "is not a size")) << text;
  }
  EXPECT_OK(ParseMemory("64M"));
  EXPECT_THAT(ParseMemory("512"), FailsWith(Code::kInvalidArgument, "at least 64M"));
}

TEST(Values, ATimeoutIsInSecondsAndZeroIsNone) {
  EXPECT_EQ(ParseTimeout("0.25").value(), absl::Milliseconds(250));
  EXPECT_EQ(ParseTimeout("0").value(), absl::InfiniteDuration());
  for (const char* text : {"", "-1", "nan", "5m"}) EXPECT_FALSE(ParseTimeout(text).ok()) << text;
}

TEST(Values, SlavesAreDistinctAddresses) {
  Words slaves;
  ASSERT_OK(ParseSlaveList("a:1, [::1]:2", slaves));
  EXPECT_EQ(slaves, Words({"a:1", "[::1]:2"}));
  EXPECT_THAT(ParseSlaveList("a:01", slaves), FailsWith(Code::kInvalidArgument, "twice"));
  for (const char* text : {"", "2", "b:0", "b:1,"}) EXPECT_FALSE(ParseSlaveList(text, slaves).ok());
  for (const char* text : {"0", "256", "a:1"}) EXPECT_FALSE(ParseSlaveCount(text).ok()) << text;
}

TEST(Values, AnEndpointIsAnIriAndMaybeAnotherUrl) {
  using ::testing::Pair;
  EXPECT_THAT(ParseEndpoint("http://a/?x=1").value(), Pair("http://a/?x=1", "http://a/?x=1"));
  EXPECT_THAT(ParseEndpoint("urn:a=https://b/?y=2").value(), Pair("urn:a", "https://b/?y=2"));
  EXPECT_THAT(ParseEndpoint("file:///a"), FailsWith(Code::kInvalidArgument, "http or https"));
  EXPECT_THAT(ParseEndpoint("<http://a/>"), FailsWith(Code::kInvalidArgument, "absolute IRI"));
}

TEST(Memory, TheDefaultFollowsTheTightestCgroupAbove) {
  const ScratchFolder root;
  EXPECT_GT(DefaultMemory(root.path()), size_t{128} << 20);
  WriteFile(root.path() / "proc/self/cgroup", "4:memory:/old\n0::/a/b\n");
  WriteFile(root.path() / "sys/fs/cgroup/a/b/memory.max", "max\n");
  WriteFile(root.path() / "sys/fs/cgroup/a/memory.max", Cat(512 << 20, "\n"));
  EXPECT_EQ(DefaultMemory(root.path()), size_t{128} << 20);
  WriteFile(root.path() / "sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n");
  EXPECT_EQ(DefaultMemory(root.path()), kMinMemoryBytes);
}

// Notes each value that it is given.
class Recorder final : public Command {
 public:
  CommandSyntax Syntax() override {
    std::vector<Option> options = {
        {.name = "data", .value_name = "DIR", .required = true},
        {.name = "cors-origin", .value_name = "O", .repeatable = true},
        {.name = "insecure"},
        {.name = "files", .value_name = "FILE", .repeatable = true, .positional = true}};
    for (Option& option : options) {
      option.set = [this, name = option.name](const std::string& value) {
        seen += Cat(name, "=", value, "|");
        return ParseText(value).status();
      };
    }
    return {"master", "Record", options, "Examples", /*takes_config=*/true};
  }
  absl::Status Check() override { return absl::OkStatus(); }
  absl::Status Run(Interrupts& /*interrupts*/) override { return absl::OkStatus(); }

  std::string seen;
};

// The values that were set, or the text to print.
absl::StatusOr<std::string> Parse(const Words& arguments) {
  std::vector<std::unique_ptr<Command>> commands;
  const auto* recorder =
      static_cast<const Recorder*>(commands.emplace_back(std::make_unique<Recorder>()).get());
  ASSIGN_OR_RETURN(const Invocation invocation, ParseCommandLine(arguments, commands, ""));
  return invocation.command == recorder ? recorder->seen : invocation.text;
}

absl::StatusOr<std::string> ParseWithConfig(const std::string& bytes, Words arguments = {}) {
  const ScratchFolder folder;
  WriteFile(folder.path() / "a.conf", bytes);
  arguments.insert(arguments.begin(), {"master", "--config", folder.path() / "a.conf"});
  return Parse(arguments);
}

TEST(CommandLine, ValuesReachTheirOptionsAsTyped) {
  EXPECT_EQ(Parse({"master", "--cors-origin", "[a,b]", "[c,d]", "--insecure", "-", "--data=d",
                   "--cors-origin", "e", "--", "--f"})
                .value(),
            "data=d|cors-origin=[a,b]|cors-origin=e|insecure=true|files=[c,d]|files=-|files=--f|");
}

TEST(CommandLine, HelpAndVersionNeedNoOtherOption) {
  EXPECT_THAT(Parse({"--help"}).value(), HasSubstr("master   Record"));
  EXPECT_THAT(Parse({"--version"}).value(),
              ::testing::MatchesRegex("atoll [0-9.]+\nprotocol [0-9]+\n"));
  EXPECT_THAT(Parse({"master", "-h"}).value(), HasSubstr("master --data DIR [OPTIONS] FILE ...\n"));
  EXPECT_EQ(Parse({"help", "master"}).value(), Parse({"master", "--help"}).value());
}

TEST(CommandLine, WrongUsageNamesItsCause) {
  const std::vector<std::pair<Words, std::string>> cases = {
      {{}, "name a command"},
      {{"mister"}, "\"mister\" is not a command"},
      {{"master"}, "--data DIR is required"},
      {{"master", "--data"}, "--data needs a value"},
      {{"master", "--data", "--insecure"}, "--data needs a value"},
      {{"master", "--data", ""}, "--data: the value is empty"},
      {{"master", "--data", "a", "--data", "b"}, "more than once"},
      {{"master", "--data", "a", "--colour"}, "unknown option \"--colour\""},
      {{"master", "--config", "missing.conf"}, "missing.conf"}};
  for (const auto& [arguments, cause] : cases) {
    EXPECT_THAT(Parse(arguments), FailsWith(Code::kInvalidArgument, cause)) << cause;
  }
}

TEST(Config, MeansTheSameHoweverItWasSaved) {
  const std::string plain = "data = a b\ninsecure\ncors-origin = x:#1\ncors-origin = [::1]:2\n";
  std::string utf16 = "\xFF\xFE";
  for (const char byte : plain) utf16 += {byte, '\0'};
  for (const std::string& bytes :
       Words{plain, utf16,
             "\xEF\xBB\xBF# Note\r\n\r\n DATA=\"a b\" # Note\r\n--insecure = true\r\n"
             "cors_origin = ['x:#1', \"[::1]:2\",]",
             "; Note\rdata\t=\ta b\t# Note\rinsecure # Note\rcors-origin = "
             "x:#1\rcors-origin=[::1]:2"}) {
    EXPECT_EQ(ParseWithConfig(bytes).value(),
              "data=a b|insecure=true|cors-origin=x:#1|cors-origin=[::1]:2|");
  }
}

TEST(Config, TheCommandLineOverrulesIt) {
  EXPECT_EQ(ParseWithConfig("data = a\ncors-origin = b", {"--cors-origin", "c"}).value(),
            "data=a|cors-origin=c|");
}

TEST(Config, AnErrorNamesItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"colour = red", "the key \"colour\" is unknown"},
      {"[master]", "the key \"[master]\" is unknown"},
      {"data = b", "data takes one value"},
      {"cors-origin x", "write this line as"},
      {"cors-origin =", "cors-origin: the value is empty"},
      {"cors-origin = 'x", "a quote is not closed"},
      {"cors-origin = 'x' y", "\"y\" stands after the value"},
      {"cors-origin = [x,", "a list must end"}};
  for (const auto& [line, cause] : cases) {
    EXPECT_THAT(ParseWithConfig("data = a\r\n\r\n" + line),
                FailsWith(Code::kInvalidArgument, "a.conf:3: " + cause));
  }
}

}  // namespace
}  // namespace atl::cli
