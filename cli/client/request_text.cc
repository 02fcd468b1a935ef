#include "cli/client/request_text.h"

#include <filesystem>
#include <system_error>

#include "cli/input/input_file.h"
#include "cli/options/values.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/iri.h"

namespace atl::cli {
namespace {

// The parser has a limit of its own. This one stops the reading of a file that is no SPARQL at all.
constexpr size_t kMaxFileMebibytes = 128;

}  // namespace

std::vector<Option> RequestText::BeforeOptions(std::vector<Option> options) {
  options.insert(options.begin(),
                 {{.name = "text",
                   .value_name = "TEXT|-",
                   .help = Cat("The ", noun_, "; - reads it from standard input"),
                   .set = Into(text_, ParseText),
                   .positional = true},
                  {"file", "FILE", Cat("Read the ", noun_, " from this file instead"),
                   Into(file_, ParseText)}});
  return options;
}

absl::Status RequestText::Check() {
  if (text_.empty() == file_.empty()) {
    return absl::InvalidArgumentError(
        Cat("give one ", noun_, ": as TEXT, with --file FILE, or - to read it"));
  }
  if (text_ == kStandardInput) std::swap(text_, file_);
  if (std::error_code ignored; std::filesystem::is_regular_file(text_, ignored)) {
    return absl::InvalidArgumentError(
        Cat("to run the ", noun_, " in that file, write --file ", text_));
  }
  return absl::OkStatus();
}

bool RequestText::reads_standard_input() const { return file_ == kStandardInput; }

absl::StatusOr<QueryRequest> RequestText::Read(const DocumentInfo& files,
                                               Interrupts& interrupts) const {
  QueryRequest request{.base = files.base};
  if (request.base.empty() && is_from_file()) request.base = FileIri(file_);
  if (file_.empty()) {
    absl::StatusOr<std::string> text = DecodeText(text_, IsValidUtf8(text_) ? "" : files.encoding);
    RETURN_IF_ERROR(At("the " + noun_, text.status()));
    request.text = *std::move(text);
    return request;
  }
  ASSIGN_OR_RETURN(request.text,
                   ReadText(file_, files.encoding, kMaxFileMebibytes, interrupts.cancellation()));
  RETURN_IF_ERROR(interrupts.Check());
  return request;
}

absl::Status RequestText::Locate(const absl::Status& failure) const {
  return is_from_file() && absl::IsInvalidArgument(failure) ? At(InputName(file_), failure)
                                                            : failure;
}

}  // namespace atl::cli
