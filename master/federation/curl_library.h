#pragma once

#include <curl/curl.h>

#include "absl/status/statusor.h"

namespace atl {

// The functions of libcurl that we call. It is loaded at first use and not linked: with the thirty
// libraries that it needs, it would slow the start of every command by about a quarter.
struct CurlLibrary {
  // Thread-safe. Fails with FailedPrecondition if libcurl is not installed.
  static absl::StatusOr<const CurlLibrary*> Get();

  decltype(&curl_global_init) global_init;
  decltype(&curl_easy_init) easy_init;
  decltype(&curl_easy_setopt) easy_setopt;
  decltype(&curl_easy_getinfo) easy_getinfo;
  decltype(&curl_easy_strerror) easy_strerror;
  decltype(&curl_easy_cleanup) easy_cleanup;
  decltype(&curl_multi_init) multi_init;
  decltype(&curl_multi_add_handle) multi_add_handle;
  decltype(&curl_multi_perform) multi_perform;
  decltype(&curl_multi_poll) multi_poll;
  decltype(&curl_multi_info_read) multi_info_read;
  decltype(&curl_multi_strerror) multi_strerror;
  decltype(&curl_multi_remove_handle) multi_remove_handle;
  decltype(&curl_multi_cleanup) multi_cleanup;
  decltype(&curl_slist_append) slist_append;
  decltype(&curl_slist_free_all) slist_free_all;
};

}  // namespace atl
