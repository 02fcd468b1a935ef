#include "master/api/http/transport/request_reader.h"

#include <algorithm>
#include <boost/beast/http/basic_parser.hpp>
#include <cstring>
#include <limits>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "common/base/status.h"

namespace atl {
namespace {

namespace beast = boost::beast;
namespace http = beast::http;

constexpr size_t kFirstBufferBytes = size_t{32} << 10;
constexpr size_t kMaxHeaderNames = 200;

absl::Status Malformed(std::string_view cause) {
  return HttpError(HttpStatus::kBadRequest, Cat("the request is not valid HTTP/1.1: ", cause));
}

absl::Status HeadTooLarge(std::string_view head, size_t limit) {
  if (head.substr(0, limit).find('\n') == std::string_view::npos) {
    return HttpError(HttpStatus::kUriTooLong,
                     Cat("the URL is longer than ", limit, " bytes; send a long query by POST"));
  }
  return HttpError(HttpStatus::kHeadersTooLarge,
                   Cat("the URL and the headers are longer than ", limit, " bytes"));
}

}  // namespace

// Beast's own message type would cap a header at 64 KB and want the body's home before it starts.
class RequestReader::Parser final : public http::basic_parser<true> {
 public:
  Parser() {
    header_limit(std::numeric_limits<uint32_t>::max());
    body_limit(boost::none);
    request_.headers.reserve(8);
  }

  const HttpRequest& request() const { return request_; }

  absl::Status ParseHead(std::string_view head) {
    beast::error_code error;
    put(boost::asio::buffer(head.data(), head.size()), error);
    if (request_.headers.size() > kMaxHeaderNames) {
      return HttpError(HttpStatus::kHeadersTooLarge,
                       Cat("the request has more than ", kMaxHeaderNames, " headers"));
    }
    if (error == http::error::bad_version) {
      return Malformed(
          "its first line must be METHOD URL HTTP/1.1, with %20 for a blank in the URL");
    }
    if (error) return Malformed(error.message());
    const std::string_view coding = request_.Header("transfer-encoding");
    if (!coding.empty() && !absl::EqualsIgnoreCase(ToAbsl(coding), "chunked")) {
      return Malformed("the only Transfer-Encoding understood is chunked");
    }
    sound_ = true;
    return absl::OkStatus();
  }

  // Takes one step: moves text from the front of `input` to the front of `output`, or reads the
  // line between two chunks. Takes nothing if that line is not whole.
  absl::Status ParseBody(std::string_view& input, std::span<char>& output) {
    output_ = output;
    beast::error_code error;
    input.remove_prefix(put(boost::asio::buffer(input.data(), input.size()), error));
    output = output_;
    if (error && error != http::error::need_more) return Malformed(error.message());
    return absl::OkStatus();
  }

  bool finished() const { return sound_ && is_done(); }

 private:
  void on_request_impl(http::verb /*verb*/, beast::string_view method, beast::string_view target,
                       int version, beast::error_code& /*error*/) override {
    request_.method = method;
    request_.is_http11 = version == 11;
    const size_t mark = std::min(target.find('?'), target.size());
    request_.query_string = target.substr(std::min(mark + 1, target.size()));
    std::string_view path = target.substr(0, mark);
    // A whole URL in place of a path overrules Host (RFC 9112, 3.2.2).
    if (const size_t scheme = path.find("://"); !path.starts_with('/') && scheme != path.npos) {
      path.remove_prefix(scheme + 3);
      const std::string_view host = path.substr(0, path.find('/'));
      request_.headers.emplace_back("host", host);
      host_is_fixed_ = true;
      path = host.size() < path.size() ? path.substr(host.size()) : "/";
    }
    request_.path = path;
  }

  void on_field_impl(http::field field, beast::string_view name, beast::string_view value,
                     beast::error_code& error) override {
    const bool is_trailer = sound_;
    if (is_trailer || (field == http::field::host && host_is_fixed_)) return;
    std::string lower_case = absl::AsciiStrToLower(ToAbsl(name));
    for (auto& [known_name, known_value] : request_.headers) {
      if (known_name != lower_case) continue;
      known_value.append(", ").append(value.data(), value.size());
      return;
    }
    request_.headers.emplace_back(std::move(lower_case), value);
    if (request_.headers.size() > kMaxHeaderNames) error = http::error::header_limit;
  }

  size_t on_body_impl(beast::string_view body, beast::error_code& /*error*/) override {
    const size_t size = body.copy(output_.data(), output_.size());
    output_ = output_.subspan(size);
    return size;
  }

  size_t on_chunk_body_impl(uint64_t /*remaining*/, beast::string_view body,
                            beast::error_code& error) override {
    return on_body_impl(body, error);
  }

  void on_response_impl(int /*code*/, beast::string_view /*reason*/, int /*version*/,
                        beast::error_code& /*error*/) override {}
  void on_header_impl(beast::error_code& /*error*/) override {}
  void on_body_init_impl(const boost::optional<uint64_t>& /*length*/,
                         beast::error_code& /*error*/) override {}
  void on_chunk_header_impl(uint64_t /*size*/, beast::string_view /*extensions*/,
                            beast::error_code& /*error*/) override {}
  void on_finish_impl(beast::error_code& /*error*/) override {}

  HttpRequest request_;
  std::span<char> output_;
  bool host_is_fixed_ = false;
  bool sound_ = false;  // The head is read and accepted.
};

RequestReader::RequestReader(Socket& socket, size_t max_header_bytes, absl::Duration header_timeout)
    : socket_(socket),
      max_header_bytes_(max_header_bytes),
      header_timeout_(header_timeout),
      buffer_(kFirstBufferBytes) {}

RequestReader::~RequestReader() = default;

const HttpRequest& RequestReader::request() const { return parser_->request(); }

std::optional<uint64_t> RequestReader::content_length() const {
  const boost::optional<uint64_t> length = parser_->content_length();
  return length ? std::optional(*length) : std::nullopt;
}

bool RequestReader::request_is_read() const { return parser_->finished(); }

bool RequestReader::keep_alive() const { return parser_->finished() && parser_->keep_alive(); }

bool RequestReader::AwaitRequest() {
  parser_ = std::make_unique<Parser>();
  // Some clients send an empty line after a body (RFC 9112, 2.2).
  for (int blank_bytes = 0; blank_bytes <= 4; ++blank_bytes, ++begin_) {
    if (unread().empty() && !ReceiveMore().ok()) return false;
    if (unread().front() != '\r' && unread().front() != '\n') return true;
  }
  return false;
}

absl::Status RequestReader::ReadHead() {
  if (socket_.lacks_tls()) {
    return HttpError(HttpStatus::kBadRequest, "this port speaks https, not http");
  }
  if (!absl::ascii_isalpha(unread().front())) {
    return Malformed("it does not start with a method; this port speaks http, not https");
  }
  ASSIGN_OR_RETURN(const size_t size, AwaitEndOfHead());
  const std::string_view head = unread().substr(0, size);
  begin_ += size;
  return parser_->ParseHead(head);
}

// Beast gets the head only when it is whole: fed in parts, it applies its limit to each part.
absl::StatusOr<size_t> RequestReader::AwaitEndOfHead() {
  const absl::Time deadline = absl::Now() + header_timeout_;
  for (size_t searched = 0;;) {
    const std::string_view head = unread().substr(0, max_header_bytes_);
    for (size_t end = head.find('\n', searched); end != head.npos; end = head.find('\n', end + 1)) {
      if (head[end - 1] != '\r') return Malformed("a line ends in LF, not in CR LF");
      if (head.substr(0, end).ends_with("\n\r")) return end + 1;
    }
    searched = head.size();
    if (searched == max_header_bytes_) return HeadTooLarge(head, max_header_bytes_);
    if (absl::Now() >= deadline) {
      return HttpError(HttpStatus::kRequestTimeout, "the headers took too long to arrive");
    }
    RETURN_IF_ERROR(ReceiveMore());
  }
}

absl::StatusOr<size_t> RequestReader::ReadBody(std::span<char> buffer) {
  std::span<char> room = buffer;
  while (!parser_->is_done() && room.size() == buffer.size()) {
    std::string_view input = unread();
    if (!input.empty()) RETURN_IF_ERROR(parser_->ParseBody(input, room));
    if (input.size() < unread().size()) {
      begin_ = end_ - input.size();
    } else if (input.size() >= max_header_bytes_) {
      return Malformed("a line between chunks is too long");
    } else {
      RETURN_IF_ERROR(ReceiveMore());
    }
  }
  return buffer.size() - room.size();
}

absl::Status RequestReader::ReceiveMore() {
  if (begin_ > 0) {
    std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
    end_ -= std::exchange(begin_, 0);
  }
  if (end_ == buffer_.size()) buffer_.resize(2 * end_);
  const absl::StatusOr<size_t> size = socket_.Receive(std::span(buffer_).subspan(end_));
  if (absl::IsDeadlineExceeded(size.status())) {
    return HttpError(HttpStatus::kRequestTimeout, ToStd(size.status().message()));
  }
  RETURN_IF_ERROR(size.status());
  if (*size == 0) return Malformed("it ends too early");
  end_ += *size;
  return absl::OkStatus();
}

}  // namespace atl
