#include "common/rdf/read/iri.h"

#include <system_error>

#include "absl/strings/ascii.h"

namespace atl {
namespace {

// Each part keeps its delimiter (":", "//", "?", "#"), so an empty part is an absent one.
struct IriParts {
  std::string_view scheme;
  std::string_view authority;
  std::string_view path;
  std::string_view query;
  std::string_view fragment;
};

std::string_view Take(std::string_view& text, size_t size) {
  const std::string_view taken = text.substr(0, size);
  text.remove_prefix(taken.size());
  return taken;
}

IriParts Split(std::string_view iri) {
  IriParts parts;
  if (IsAbsoluteIri(iri)) parts.scheme = Take(iri, iri.find(':') + 1);
  if (iri.starts_with("//")) parts.authority = Take(iri, iri.find_first_of("/?#", 2));
  parts.path = Take(iri, iri.find_first_of("?#"));
  parts.query = Take(iri, iri.find('#'));
  parts.fragment = iri;
  return parts;
}

// RFC 3986, section 5.2.4.
void AppendWithoutDotSegments(std::string_view path, std::string& out) {
  const size_t start = out.size();
  while (!path.empty()) {
    const std::string_view segment = Take(path, path.find('/', 1));
    if (segment == "." || segment == "..") {
      Take(path, 1);
    } else if (segment == "/." || segment == "/..") {
      if (segment == "/..") {
        const size_t slash = std::string_view(out).substr(start).rfind('/');
        out.resize(slash == std::string_view::npos ? start : start + slash);
      }
      if (path.empty()) out.push_back('/');
    } else {
      out.append(segment);
    }
  }
}

// RFC 3986, section 5.2.3.
std::string MergePaths(const IriParts& base, std::string_view path) {
  const bool bare_host = !base.authority.empty() && base.path.empty();
  return std::string(bare_host ? "/" : base.path.substr(0, base.path.rfind('/') + 1)).append(path);
}

}  // namespace

bool IsAbsoluteIri(std::string_view iri) {
  if (iri.empty() || !absl::ascii_isalpha(iri[0])) return false;
  for (const char character : iri) {
    if (character == ':') return true;
    const bool punctuation = character == '+' || character == '-' || character == '.';
    if (!absl::ascii_isalnum(character) && !punctuation) return false;
  }
  return false;
}

std::string ResolveIri(std::string_view base, std::string_view reference) {
  if (IsAbsoluteIri(reference)) return std::string(reference);
  const IriParts from = Split(base);
  IriParts target = Split(reference);
  std::string out(from.scheme);
  out.append(target.authority.empty() ? from.authority : target.authority);
  if (!target.authority.empty() || target.path.starts_with('/')) {
    AppendWithoutDotSegments(target.path, out);
  } else if (!target.path.empty()) {
    AppendWithoutDotSegments(MergePaths(from, target.path), out);
  } else {
    out.append(from.path);
    if (target.query.empty()) target.query = from.query;
  }
  out.append(target.query).append(target.fragment);
  return out;
}

std::string FileIri(const std::filesystem::path& path) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  constexpr std::string_view kKeptPunctuation = "/-._~!$&'()*+,;=:@";
  std::error_code error;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  std::string iri = "file://";
  for (const char character : (error ? path : absolute).lexically_normal().string()) {
    const auto byte = static_cast<unsigned char>(character);
    if (absl::ascii_isalnum(byte) || kKeptPunctuation.find(character) != std::string_view::npos) {
      iri.push_back(character);
    } else {
      iri.append({'%', kDigits[byte >> 4], kDigits[byte & 15]});
    }
  }
  return iri;
}

}  // namespace atl
