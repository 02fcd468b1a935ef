#include "master/api/http/upload/upload.h"

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/format.h"
#include "master/api/http/transport/header_values.h"
#include "master/api/http/upload/multipart.h"

namespace atl {
namespace {

// This much arrives before the load takes the writer's turn, so a small upload that is slow or
// stalls keeps no other write waiting.
constexpr size_t kHeadStartBytes = 1 << 20;
constexpr size_t kLapBytes = 1 << 20;
constexpr size_t kMaxBoundaryBytes = 200;

// These leave the format to be found from the content.
constexpr auto kVagueTypes = std::to_array<std::string_view>(
    {"", "application/octet-stream", "text/plain", "application/xml", "text/xml",
     "application/gzip", "application/x-gzip", "application/x-bzip2", "application/x-xz",
     "application/zstd", "application/zip", "application/x-zip-compressed", "application/x-tar"});

// The reader knows each of these by its first bytes.
constexpr auto kCodings =
    std::to_array<std::string_view>({"gzip", "x-gzip", "zstd", "bzip2", "xz"});

absl::Status Unsupported(std::string_view message) {
  return HttpError(HttpStatus::kUnsupportedMediaType, message);
}

absl::Status CheckCoding(HttpExchange& exchange, bool is_form) {
  for (const Preference& entry : ParsePreferences(exchange.request().Header("content-encoding"))) {
    const std::string coding = absl::AsciiStrToLower(ToAbsl(entry.value));
    if (coding == "identity") continue;
    if (is_form)
      return Unsupported("a form must be posted uncompressed; its files may be compressed");
    if (std::ranges::count(kCodings, coding) > 0) continue;
    exchange.AddHeader("Accept-Encoding", "gzip, zstd");
    return Unsupported(Cat("the Content-Encoding ", QuoteForMessage(coding),
                           " is not supported; use gzip or zstd"));
  }
  return absl::OkStatus();
}

class Body final : public ByteSource {
 public:
  Body(HttpExchange& exchange, absl::Duration patience)
      : exchange_(exchange), patience_(patience) {}

  // The first failure, with its HTTP status, which may not survive a trip through the load.
  const absl::Status& status() const { return status_; }

  absl::Status TakeHeadStart() {
    ASSIGN_OR_RETURN(head_, exchange_.ReadStartOfBody(kHeadStartBytes));
    unread_ = head_;
    return absl::OkStatus();
  }

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    RETURN_IF_ERROR(status_);
    if (const size_t size = unread_.copy(buffer, capacity); size > 0 || capacity == 0) {
      unread_.remove_prefix(size);
      return size;
    }
    absl::StatusOr<size_t> size = ReceiveAtPace({buffer, capacity});
    status_ = size.status();
    return size;
  }

  // A reader may stop early, as at an archive's padding, and so not see that the body is cut off.
  absl::Status SkipRest() {
    std::array<char, 4096> ignored{};
    for (size_t size = 1; size > 0;) {
      ASSIGN_OR_RETURN(size, Read(ignored.data(), ignored.size()));
    }
    return absl::OkStatus();
  }

 private:
  // Only the time spent waiting for the client counts, not the load's own.
  absl::StatusOr<size_t> ReceiveAtPace(std::span<char> buffer) {
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(const size_t size, exchange_.ReadBody(buffer));
    lap_wait_ += absl::Now() - start;
    lap_bytes_ += size;
    if (lap_bytes_ >= kLapBytes) {
      lap_bytes_ = 0;
      lap_wait_ = absl::ZeroDuration();
    }
    if (lap_wait_ <= patience_) return size;
    return HttpError(HttpStatus::kRequestTimeout,
                     Cat("the upload brought less than 1 MiB in ", absl::FormatDuration(patience_),
                         ", while other writes had to wait; send it faster, or in smaller parts"));
  }

  HttpExchange& exchange_;
  const absl::Duration patience_;
  size_t lap_bytes_ = 0;
  absl::Duration lap_wait_;
  std::string head_;
  std::string_view unread_;
  absl::Status status_;
};

// A document owns its source, and these sources outlive their documents.
class Borrowed final : public ByteSource {
 public:
  explicit Borrowed(ByteSource& source) : source_(source) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override {
    return source_.Read(buffer, capacity);
  }

 private:
  ByteSource& source_;
};

Document MakeDocument(DocumentInfo info, std::string_view name, std::string_view content_type,
                      ByteSource& bytes) {
  info.name = name;
  info.format = RdfFormatOfMediaType(content_type);
  info.encoding = ParameterOf(content_type, "charset");
  return {std::move(info), std::make_unique<Borrowed>(bytes)};
}

std::string NameOf(const FormPart& part) {
  if (!part.file_name.empty()) return part.file_name;
  return Cat("the form's field ", QuoteForMessage(part.field));
}

// A reader's message may advise an option of `atoll load`.
absl::Status WithAdviceForHttp(const absl::Status& failure) {
  constexpr std::pair<std::string_view, std::string_view> kEquivalents[] = {
      {"--base", "the parameter ?base=IRI"},
      {"--encoding", "the charset of the Content-Type"},
      {"--format", "the Content-Type"}};
  const std::string_view message = ToStd(failure.message());
  for (const auto& [option, equivalent] : kEquivalents) {
    if (!absl::IsInvalidArgument(failure) || message.find(option) == message.npos) continue;
    return absl::InvalidArgumentError(Cat(message, "\nover HTTP, ", option, " is ", equivalent));
  }
  return failure;
}

}  // namespace

absl::StatusOr<Upload> Upload::Open(HttpExchange& exchange) {
  const HttpRequest& request = exchange.request();
  if (request.Header("content-length").empty() && request.Header("transfer-encoding").empty()) {
    return HttpError(HttpStatus::kLengthRequired,
                     "the request has no body; send one with a Content-Length, or in chunks");
  }
  const std::string_view content_type = request.Header("content-type");
  const std::string type = absl::AsciiStrToLower(ToAbsl(WithoutParameters(content_type)));
  Upload upload(exchange);
  upload.format_ = RdfFormatOfMediaType(type);
  if (type == "multipart/form-data") {
    upload.boundary_ = ParameterOf(content_type, "boundary");
    if (upload.boundary_.empty() || upload.boundary_.size() > kMaxBoundaryBytes) {
      return absl::InvalidArgumentError(
          "the form's Content-Type has no boundary, or too long a one");
    }
  } else if (!upload.format_ && std::ranges::count(kVagueTypes, type) == 0) {
    return Unsupported(Cat("the Content-Type ", QuoteForMessage(type),
                           " cannot be loaded; use text/turtle, application/n-triples, "
                           "application/rdf+xml, application/n-quads, application/trig or "
                           "multipart/form-data, or application/octet-stream to have it found"));
  }
  RETURN_IF_ERROR(CheckCoding(exchange, !upload.boundary_.empty()));
  return upload;
}

absl::StatusOr<LoadSummary> Upload::Load(LoadRequest request, const DocumentInfo& place,
                                         absl::Duration patience, Service& service) const {
  Body body(exchange_, patience);
  RETURN_IF_ERROR(body.TakeHeadStart());
  MultipartReader form(body, boundary_);
  bool started = false;
  request.next_document = [&]() -> absl::StatusOr<std::optional<Document>> {
    const bool first = !std::exchange(started, true);
    if (!boundary_.empty()) {
      ASSIGN_OR_RETURN(const std::optional<FormPart> part, form.NextPart());
      if (part) return MakeDocument(place, NameOf(*part), part->content_type, form);
      if (first) return absl::InvalidArgumentError("the form holds no file");
    } else if (first) {
      return MakeDocument(place, "body", exchange_.request().Header("content-type"), body);
    }
    RETURN_IF_ERROR(body.SkipRest());
    return std::nullopt;
  };
  absl::StatusOr<LoadSummary> summary = service.Load(request, exchange_.cancellation());
  if (summary.ok()) return summary;
  RETURN_IF_ERROR(body.status());
  return WithAdviceForHttp(summary.status());
}

}  // namespace atl
