#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <memory>
#include <string>
#include <vector>

#include "cli/commands/commands.h"
#include "cli/options/command_line.h"
#include "cli/terminal/interrupts.h"
#include "cli/terminal/output.h"
#include "common/base/threads/mutex_checks.h"

namespace atl::cli {
namespace {

enum ExitStatus { kDone = 0, kFailed = 1, kWrongUsage = 2 };

constexpr const char* kNotes =
    R"(Results go to standard output, and messages to standard error.
Exit status: 0 done, 1 failed, 2 wrong usage.

Examples:
  atoll serve --data store &
  atoll load people.ttl
  atoll query 'SELECT * { ?s ?p ?o } LIMIT 10'
  atoll query --from people.ttl 'ASK { ?s a ?class }'
)";

// Otherwise a store's file could take the number of a closed stream, and get its text. Each
// stand-in is open in the wrong direction, so that using it still fails.
void ReserveStandardStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

// A store keeps its files open, and the usual soft limit is 1024.
void RaiseOpenFilesLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

// gRPC's default engine has one epoll set for the process, so the threads of the public API would
// take the slaves' frames off the wire and then wake the thread that wants them.
void PollEachQueueApart() { setenv("GRPC_POLL_STRATEGY", "poll", /*overwrite=*/0); }

std::vector<std::unique_ptr<Command>> MakeCommands() {
  std::vector<std::unique_ptr<Command>> commands;
  for (const auto make :
       {MakeServeCommand, MakeMasterCommand, MakeSlaveCommand, MakeLoadCommand, MakeQueryCommand,
        MakeUpdateCommand, MakeShellCommand, MakeStatusCommand, MakeActivityCommand,
        MakeCancelCommand, MakeDumpCommand, MakeBackupCommand, MakeRestoreCommand, MakeDropCommand,
        MakeRepartitionCommand, MakeSpareSpaceCommand, MakeCompareCoversCommand}) {
    commands.push_back(make());
  }
  return commands;
}

ExitStatus Run(const std::vector<std::string>& arguments) {
  ReserveStandardStreams();
  RaiseOpenFilesLimit();
  TurnOffMutexChecks();
  PollEachQueueApart();
  Interrupts interrupts;
  const std::vector<std::unique_ptr<Command>> commands = MakeCommands();
  const absl::StatusOr<Invocation> invocation = ParseCommandLine(arguments, commands, kNotes);
  if (!invocation.ok()) {
    SayError(invocation.status());
    return kWrongUsage;
  }
  const absl::Status status =
      invocation->command != nullptr
          ? invocation->command->Run(interrupts)
          : StandardOutput(interrupts.cancellation()).WriteLast(invocation->text);
  if (status.ok() || IsClosedPipe(status)) return kDone;
  SayError(status);
  return kFailed;
}

}  // namespace
}  // namespace atl::cli

int main(int count, char** arguments) { return atl::cli::Run({arguments + 1, arguments + count}); }
