#include "cli/compare/query_files.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "absl/strings/ascii.h"
#include "cli/input/input_file.h"
#include "common/base/status.h"
#include "common/rdf/read/iri.h"

namespace atl::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxFileMebibytes = 128;

absl::StatusOr<std::vector<fs::path>> ListQueryFiles(const std::string& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return std::vector<fs::path>{path};
  std::vector<fs::path> files;
  for (fs::recursive_directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    const fs::path& file = entry->path();
    const bool hidden = file.filename().native().starts_with('.');
    if (hidden) entry.disable_recursion_pending();
    const std::string extension = absl::AsciiStrToLower(file.extension().native());
    if (!hidden && (extension == ".rq" || extension == ".sparql")) files.push_back(file);
  }
  if (error) return absl::ErrnoToStatus(error.value(), InputName(path));
  if (files.empty())
    return absl::NotFoundError(Cat(InputName(path), " has no .rq or .sparql file"));
  std::ranges::sort(files);
  return files;
}

}  // namespace

absl::StatusOr<std::vector<NamedQuery>> ReadQueries(const std::vector<std::string>& paths,
                                                    const DocumentInfo& files,
                                                    const Cancellation& cancellation) {
  std::vector<fs::path> all;
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(const std::vector<fs::path> listed, ListQueryFiles(path));
    all.insert(all.end(), listed.begin(), listed.end());
  }
  std::map<fs::path, size_t> stems;
  for (const fs::path& file : all) ++stems[file.stem()];
  std::vector<NamedQuery> queries;
  for (const fs::path& file : all) {
    NamedQuery& query = queries.emplace_back();
    query.name = stems[file.stem()] == 1 ? file.stem() : file;
    query.request.base = files.base.empty() ? FileIri(file.native()) : files.base;
    ASSIGN_OR_RETURN(query.request.text,
                     ReadText(file, files.encoding, kMaxFileMebibytes, cancellation));
  }
  return queries;
}

}  // namespace atl::cli
