#pragma once

#include "slave/replica/session.h"

namespace atl {

// Answers kTendSpare, kMakeCopy and kReadRows, on a task.
absl::StatusOr<std::string> AnswerSpareCall(const Frame& call, Session& session);

}  // namespace atl
