#include "common/base/usage.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <fstream>
#include <string_view>
#include <utility>

#include "common/base/threads/scheduler.h"

namespace atl {
namespace {

constexpr uint64_t kBlockBytes = 512;

// Leaves out holes, and the space that RocksDB reserves past a file's end. Files may come and go
// meanwhile, which would end a walk of std::filesystem's.
uint64_t FolderBytes(const std::filesystem::path& path) {
  DIR* const folder = opendir(path.c_str());
  if (folder == nullptr) return 0;
  uint64_t bytes = 0;
  while (const dirent* const entry = readdir(folder)) {
    const std::string_view name = entry->d_name;
    struct stat facts {};
    if (name == "." || name == ".." ||
        fstatat(dirfd(folder), entry->d_name, &facts, AT_SYMLINK_NOFOLLOW) != 0) {
      continue;
    }
    bytes += S_ISDIR(facts.st_mode)
                 ? FolderBytes(path / name)
                 : std::min<uint64_t>(facts.st_size, facts.st_blocks * kBlockBytes);
  }
  closedir(folder);
  return bytes;
}

uint64_t FreeBytes(const std::filesystem::path& path) {
  struct statvfs disk {};
  return statvfs(path.c_str(), &disk) == 0 ? uint64_t{disk.f_bavail} * disk.f_frsize : 0;
}

uint64_t ResidentBytes() {
  uint64_t mapped_pages = 0;
  uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

double CpuSeconds() {
  timespec time{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace

UsageMeter::UsageMeter(std::filesystem::path directory, uint64_t memory_limit_bytes)
    : directory_(std::move(directory)), memory_limit_bytes_(memory_limit_bytes) {}

NodeUsage UsageMeter::Read() const {
  const std::chrono::duration<double> uptime = std::chrono::steady_clock::now() - start_;
  return {.disk_bytes = FolderBytes(directory_),
          .disk_free_bytes = FreeBytes(directory_),
          .memory_bytes = ResidentBytes(),
          .memory_limit_bytes = memory_limit_bytes_,
          .cpu_seconds = CpuSeconds(),
          .cores = CoreCount(),
          .uptime_seconds = uptime.count()};
}

}  // namespace atl
