#include "master/monitor/request_log.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#include "common/base/log.h"
#include "common/base/status.h"
#include "master/monitor/excerpt.h"

namespace atl {
namespace {

// Slow requests are few, so the file is opened for each, and may be rotated at any time.
absl::Status Append(const std::filesystem::path& file, std::string_view text) {
  const auto failure = [&](int number) {
    return absl::ErrnoToStatus(number, Cat("cannot write the slow-query log ", file.native()));
  };
  const int descriptor =
      open(file.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0640);
  if (descriptor < 0) return failure(errno);
  const ssize_t written = write(descriptor, text.data(), text.size());
  const int number = written < 0 ? errno : ENOSPC;
  close(descriptor);
  return written == std::ssize(text) ? absl::OkStatus() : failure(number);
}

LogLevel LevelOf(RequestState state) {
  if (state == RequestState::kFailed) return LogLevel::kWarning;
  return state == RequestState::kCancelled ? LogLevel::kInfo : LogLevel::kDebug;
}

}  // namespace

absl::Status RequestLog::CheckWritable(const RequestLogOptions& options) {
  return options.slow_file.empty() ? absl::OkStatus() : Append(options.slow_file, "");
}

bool RequestLog::IsSlow(const RequestRecord& request) const {
  return request.kind != RequestKind::kLoad && request.kind != RequestKind::kDump &&
         request.kind != RequestKind::kRepartition &&
         absl::Seconds(request.seconds) > options_.slow_after;
}

void RequestLog::Write(const RequestRecord& request) const {
  const bool slow = IsSlow(request);
  const LogLevel level = LevelOf(request.state);
  if (!options_.enabled || !(slow || IsLogged(level))) return;

  const std::string id = Cat(request.id);
  const std::string text = Presentable(request.text);
  const std::string error = Presentable(request.error);
  std::vector<LogField> fields = {{"query_id", id},
                                  {"kind", NameOf(request.kind)},
                                  {"state", NameOf(request.state)},
                                  {"seconds", request.seconds},
                                  {"rows", request.rows}};
  if (!request.caller.empty()) fields.push_back({"caller", request.caller});
  if (!error.empty()) fields.push_back({"error", error});
  fields.push_back({"text", text});

  constexpr std::string_view kSlow = "slow request";
  if (slow && options_.slow_file.empty()) return Log(LogLevel::kWarning, kSlow, fields);
  Log(level, Cat("request ", NameOf(request.state)), fields);
  if (!slow) return;
  const absl::Status kept =
      Append(options_.slow_file, LogLine(LogLevel::kWarning, kSlow, fields) + "\n");
  if (kept.ok()) return;
  Log(LogLevel::kError, ToStd(kept.message()));
  Log(LogLevel::kWarning, kSlow, fields);
}

}  // namespace atl
