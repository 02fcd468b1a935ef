#include "partition/hierarchical/iri_prefixes.h"

#include <xxhash.h>

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kMaxDepth = 32;
constexpr size_t kNotFound = std::string_view::npos;

bool EndsAuthority(char letter) { return letter == '/' || letter == '?' || letter == '#'; }
bool EndsStep(char letter) { return EndsAuthority(letter) || letter == ':'; }

void AddStep(std::string_view step, std::vector<Prefix>& prefixes) {
  if (step.empty()) return;
  const Prefix parent = prefixes.empty() ? 0 : prefixes.back();
  prefixes.push_back(XXH3_64bits_withSeed(step.data(), step.size(), parent));
}

void AddHost(std::string_view authority, std::vector<Prefix>& prefixes) {
  if (const size_t at = authority.rfind('@'); at != kNotFound) authority.remove_prefix(at + 1);
  if (!authority.ends_with(']')) authority = authority.substr(0, authority.rfind(':'));
  const std::string lower = absl::AsciiStrToLower(ToAbsl(authority));
  std::string_view host = lower;
  for (size_t dot = host.rfind('.'); dot != kNotFound && prefixes.size() < kMaxDepth;
       dot = host.rfind('.')) {
    AddStep(host.substr(dot + 1), prefixes);
    host = host.substr(0, dot);
  }
  AddStep(host, prefixes);
}

void AddPath(std::string_view path, std::vector<Prefix>& prefixes) {
  while (!path.empty() && prefixes.size() < kMaxDepth) {
    const size_t size =
        std::ranges::find_if(path, [](char c) { return EndsStep(c); }) - path.begin();
    AddStep(path.substr(0, size), prefixes);
    path.remove_prefix(std::min(size + 1, path.size()));
  }
  AddStep(path, prefixes);
}

}  // namespace

void ListPrefixes(std::string_view iri, std::vector<Prefix>& prefixes) {
  prefixes.clear();
  std::string_view rest = iri.substr(iri.find(':') + 1);
  if (rest.starts_with("//")) {
    rest.remove_prefix(2);
    const size_t size = std::ranges::find_if(rest, EndsAuthority) - rest.begin();
    AddHost(rest.substr(0, size), prefixes);
    AddPath(rest.substr(size), prefixes);
  } else if (iri.starts_with("mailto:")) {
    AddHost(rest, prefixes);
    AddStep(rest.substr(0, rest.rfind('@')), prefixes);
  } else {
    AddPath(iri, prefixes);
  }
  if (prefixes.empty()) prefixes.push_back(0);
}

}  // namespace atl
