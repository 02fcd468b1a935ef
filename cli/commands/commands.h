#pragma once

#include <memory>

#include "cli/options/command.h"

// Each is in the file of its name.
namespace atl::cli {

std::unique_ptr<Command> MakeServeCommand();
std::unique_ptr<Command> MakeMasterCommand();
std::unique_ptr<Command> MakeSlaveCommand();
std::unique_ptr<Command> MakeLoadCommand();
std::unique_ptr<Command> MakeQueryCommand();
std::unique_ptr<Command> MakeUpdateCommand();
std::unique_ptr<Command> MakeDumpCommand();
std::unique_ptr<Command> MakeDropCommand();
std::unique_ptr<Command> MakeBackupCommand();
std::unique_ptr<Command> MakeRestoreCommand();
std::unique_ptr<Command> MakeRepartitionCommand();
std::unique_ptr<Command> MakeSpareSpaceCommand();
std::unique_ptr<Command> MakeStatusCommand();
std::unique_ptr<Command> MakeActivityCommand();
std::unique_ptr<Command> MakeCancelCommand();
std::unique_ptr<Command> MakeShellCommand();
std::unique_ptr<Command> MakeCompareCoversCommand();

}  // namespace atl::cli
