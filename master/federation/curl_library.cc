#include "master/federation/curl_library.h"

#include <dlfcn.h>

namespace atl {
namespace {

template <typename Function>
bool Find(void* library, const char* name, Function& function) {
  function = reinterpret_cast<Function>(dlsym(library, name));
  return function != nullptr;
}

bool Load(CurlLibrary& curl) {
  void* library = dlopen("libcurl-gnutls.so.4", RTLD_LAZY);
  if (library == nullptr) library = dlopen("libcurl.so.4", RTLD_LAZY);
  return library != nullptr && Find(library, "curl_global_init", curl.global_init) &&
         Find(library, "curl_easy_init", curl.easy_init) &&
         Find(library, "curl_easy_setopt", curl.easy_setopt) &&
         Find(library, "curl_easy_getinfo", curl.easy_getinfo) &&
         Find(library, "curl_easy_strerror", curl.easy_strerror) &&
         Find(library, "curl_easy_cleanup", curl.easy_cleanup) &&
         Find(library, "curl_multi_init", curl.multi_init) &&
         Find(library, "curl_multi_add_handle", curl.multi_add_handle) &&
         Find(library, "curl_multi_perform", curl.multi_perform) &&
         Find(library, "curl_multi_poll", curl.multi_poll) &&
         Find(library, "curl_multi_info_read", curl.multi_info_read) &&
         Find(library, "curl_multi_strerror", curl.multi_strerror) &&
         Find(library, "curl_multi_remove_handle", curl.multi_remove_handle) &&
         Find(library, "curl_multi_cleanup", curl.multi_cleanup) &&
         Find(library, "curl_slist_append", curl.slist_append) &&
         Find(library, "curl_slist_free_all", curl.slist_free_all) &&
         curl.global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK;
}

}  // namespace

absl::StatusOr<const CurlLibrary*> CurlLibrary::Get() {
  static CurlLibrary curl;
  static const bool kLoaded = Load(curl);
  if (kLoaded) return &curl;
  return absl::FailedPreconditionError(
      "SERVICE and LOAD need libcurl; install the package libcurl3-gnutls and restart the master");
}

}  // namespace atl
