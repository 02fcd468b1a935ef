#include "common/kv/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>

#include "common/base/status.h"

namespace atl {
namespace {

constexpr std::string_view kMarkerName = "ATOLL";

struct Marker {
  int format = 0;
  std::string role;
};

std::optional<Marker> ReadMarker(const std::filesystem::path& directory) {
  std::ifstream file(directory / kMarkerName);
  Marker marker;
  std::string product;
  std::string label;
  file >> product >> label >> marker.format >> label >> marker.role;
  if (!file || product != "atoll") return std::nullopt;
  return marker;
}

absl::Status CannotUse(const std::filesystem::path& path, std::error_code error) {
  return absl::FailedPreconditionError(
      Cat("cannot use ", path.string(), " as a data directory: ", error.message()));
}

std::error_code LastError() { return {errno, std::generic_category()}; }

}  // namespace

absl::StatusOr<std::unique_ptr<DataDirectory>> DataDirectory::Claim(
    const std::filesystem::path& path, std::string_view role) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) return CannotUse(path, error);
  const int descriptor = open((path / kMarkerName).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644);
  if (descriptor < 0) return CannotUse(path, LastError());
  std::unique_ptr<DataDirectory> directory(new DataDirectory(path, descriptor));
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return CannotUse(path, LastError());
    return absl::FailedPreconditionError(Cat(
        path.string(), " is in use by another Atoll process; stop it, or reach it with --server"));
  }
  RETURN_IF_ERROR(directory->CheckOrWriteMarker(role));
  std::filesystem::remove_all(directory->scratch(), error);
  if (!error) std::filesystem::create_directory(directory->scratch(), error);
  if (error) return CannotUse(path, error);
  return directory;
}

std::optional<std::string> DataDirectory::RoleOf(const std::filesystem::path& path) {
  const std::optional<Marker> marker = ReadMarker(path);
  return marker ? std::optional(marker->role) : std::nullopt;
}

DataDirectory::~DataDirectory() { close(descriptor_); }

absl::Status DataDirectory::CheckOrWriteMarker(std::string_view role) const {
  if (lseek(descriptor_, 0, SEEK_END) == 0) {
    const std::string text = Cat("atoll format ", kFormat, "\nrole ", role, "\n");
    if (write(descriptor_, text.data(), text.size()) != std::ssize(text) ||
        fsync(descriptor_) != 0) {
      return CannotUse(path_, LastError());
    }
    return absl::OkStatus();
  }
  const std::optional<Marker> marker = ReadMarker(path_);
  if (!marker) return absl::DataLossError(Cat((path_ / kMarkerName).string(), " is damaged"));
  if (marker->format != kFormat) {
    return absl::FailedPreconditionError(Cat(path_.string(), " is in format ", marker->format,
                                             ", and this release reads format ", kFormat,
                                             marker->format > kFormat
                                                 ? "; upgrade Atoll"
                                                 : "; load the data again into a new directory"));
  }
  if (marker->role != role) {
    return absl::FailedPreconditionError(Cat(path_.string(), " belongs to `atoll ", marker->role,
                                             "`, and cannot be opened as `atoll ", role, "`"));
  }
  return absl::OkStatus();
}

}  // namespace atl
