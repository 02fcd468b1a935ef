#include "common/rdf/read/input/archive_library.h"

#include <dlfcn.h>

#include <type_traits>

namespace atl {
namespace {

bool Load(ArchiveLibrary& functions) {
  void* library = dlopen("libarchive.so.13", RTLD_LAZY);
  const auto find = [library](const char* name, auto& function) {
    function = reinterpret_cast<std::remove_reference_t<decltype(function)>>(dlsym(library, name));
    return function != nullptr;
  };
  return library != nullptr && find("archive_read_new", functions.read_new) &&
         find("archive_read_free", functions.read_free) &&
         find("archive_read_support_format_tar", functions.support_tar) &&
         find("archive_read_support_format_zip_seekable", functions.support_zip) &&
         find("archive_read_set_options", functions.set_options) &&
         find("archive_read_set_seek_callback", functions.set_seek_callback) &&
         find("archive_read_open", functions.open) &&
         find("archive_read_next_header", functions.next_header) &&
         find("archive_read_header_position", functions.header_position) &&
         find("archive_read_data", functions.read_data) &&
         find("archive_error_string", functions.error_string) &&
         find("archive_entry_pathname", functions.entry_pathname) &&
         find("archive_entry_filetype", functions.entry_filetype) &&
         find("archive_entry_is_encrypted", functions.entry_is_encrypted);
}

}  // namespace

absl::StatusOr<const ArchiveLibrary*> ArchiveLibrary::Get() {
  static ArchiveLibrary functions;
  static const bool kLoaded = Load(functions);
  if (kLoaded) return &functions;
  return absl::FailedPreconditionError(
      "reading an archive needs libarchive: install libarchive13, and restart the master");
}

}  // namespace atl
