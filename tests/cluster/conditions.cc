#include "tests/cluster/conditions.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>

#include "absl/time/clock.h"

#ifdef __SANITIZE_ADDRESS__
// NOLINTNEXTLINE(readability-identifier-naming): the runtime defines it, and g++ has no header.
extern "C" size_t __sanitizer_get_current_allocated_bytes();
#endif

namespace atl::test {
namespace {

constexpr absl::Duration kPollInterval = absl::Milliseconds(2);

// A pipeline may be caught once with all of its threads between turns, but not this often in a row.
constexpr int kIdlePolls = 20;

bool AnotherThreadIsActive() {
  const std::string self = std::to_string(gettid());
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string line;
    if (task.path().filename() == self ||
        !std::getline(std::ifstream(task.path() / "stat"), line)) {
      continue;
    }
    // The state follows the thread's name: "7 (name) R ...". D is a wait for the disk.
    const char state = line[line.rfind(')') + 2];
    if (state == 'R' || state == 'D') return true;
  }
  return false;
}

}  // namespace

bool Eventually(const std::function<bool()>& condition) {
  const absl::Time deadline = absl::Now() + kPatience;
  while (!condition()) {
    if (absl::Now() > deadline) return false;
    absl::SleepFor(kPollInterval);
  }
  return true;
}

bool EventuallyIdle() {
  int idle_polls = 0;
  return Eventually([&] {
    idle_polls = AnotherThreadIsActive() ? 0 : idle_polls + 1;
    return idle_polls == kIdlePolls;
  });
}

size_t HeldBytes() {
#ifdef __SANITIZE_ADDRESS__
  // The sanitizer keeps freed memory resident.
  return __sanitizer_get_current_allocated_bytes();
#else
  size_t mapped_pages = 0;
  size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
#endif
}

}  // namespace atl::test
