#pragma once

#include <archive.h>
#include <archive_entry.h>

#include "absl/status/statusor.h"

namespace atl {

// The functions of libarchive that we call. It is loaded at first use and not linked, so that the
// start of every command does not pay for it and the libraries that it needs.
struct ArchiveLibrary {
  // Thread-safe. Fails with FailedPrecondition if libarchive is not installed.
  static absl::StatusOr<const ArchiveLibrary*> Get();

  decltype(&archive_read_new) read_new;
  decltype(&archive_read_free) read_free;
  decltype(&archive_read_support_format_tar) support_tar;
  decltype(&archive_read_support_format_zip_seekable) support_zip;
  decltype(&archive_read_set_options) set_options;
  decltype(&archive_read_set_seek_callback) set_seek_callback;
  decltype(&archive_read_open) open;
  decltype(&archive_read_next_header) next_header;
  decltype(&archive_read_header_position) header_position;
  decltype(&archive_read_data) read_data;
  decltype(&archive_error_string) error_string;
  decltype(&archive_entry_pathname) entry_pathname;
  decltype(&archive_entry_filetype) entry_filetype;
  decltype(&archive_entry_is_encrypted) entry_is_encrypted;
};

}  // namespace atl
