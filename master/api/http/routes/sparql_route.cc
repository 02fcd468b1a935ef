#include "master/api/http/routes/sparql_route.h"

#include <algorithm>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/api/http/routes/negotiation.h"
#include "master/api/http/routes/parameters.h"
#include "master/api/http/routes/result_response.h"
#include "master/api/http/routes/service_description.h"
#include "master/api/http/transport/header_values.h"
#include "master/service/spellings.h"
#include "master/service/warnings.h"

namespace atl {
namespace {

// What a request asks for, gathered from its URL and its body.
struct Operation {
  enum class Kind { kNone, kQuery, kUpdate };

  Kind kind = Kind::kNone;
  QueryRequest request;
  bool explain = false;
  bool profile = false;
  std::string label;
  absl::Status label_fault;  // A query overlooks it.

  // An update's dataset. Each kind of operation ignores the other's.
  std::vector<std::string> using_graphs;
  std::vector<std::string> using_named_graphs;
};

absl::Status SetText(Operation::Kind kind, std::string text, Operation& operation) {
  if (std::exchange(operation.kind, kind) != Operation::Kind::kNone) {
    return absl::InvalidArgumentError("a request holds one query or one update, not several");
  }
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) {
    return HttpError(HttpStatus::kUnsupportedMediaType,
                     "the text is in UTF-16; the SPARQL protocol needs UTF-8");
  }
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  operation.request.text = std::move(text);
  return absl::OkStatus();
}

absl::StatusOr<absl::Duration> ParseSeconds(std::string_view name, const std::string& text) {
  double seconds = 0;
  if (absl::SimpleAtod(text, &seconds) && seconds >= 0) return absl::Seconds(seconds);
  return absl::InvalidArgumentError(
      Cat(name, " must be a number of seconds, not ", QuoteForMessage(text)));
}

absl::Status Shorten(std::string_view name, const std::string& text, QueryRequest& request) {
  ASSIGN_OR_RETURN(const absl::Duration span, ParseSeconds(name, text));
  if (name == "max-age") {
    request.max_age = std::min(request.max_age, span);
  } else if (span > absl::ZeroDuration()) {
    request.timeout = std::min(request.timeout, span);
  }
  return absl::OkStatus();
}

// A header takes printable ASCII alone.
std::string ForHeader(std::string_view text) {
  std::string escaped;
  for (const char byte : text)
    escaped += absl::ascii_isprint(byte)
                   ? std::string(1, byte)
                   : absl::StrFormat("%%%02X", static_cast<unsigned char>(byte));
  return escaped;
}

absl::Status TakeParameter(std::string_view name, std::string value, Operation& operation) {
  if (name == "query") return SetText(Operation::Kind::kQuery, std::move(value), operation);
  if (name == "update") return SetText(Operation::Kind::kUpdate, std::move(value), operation);
  if (IsAboutLabels(name))
    return TakeLabelParameter(name, std::move(value), operation.label, operation.request.access);
  if (value.empty()) return absl::OkStatus();  // A form sends the fields that were left blank.
  if (name == "timeout" || name == "max-age") return Shorten(name, value, operation.request);
  if (name == "reasoning") {
    ASSIGN_OR_RETURN(operation.request.reasoning, ParseFlag(name, value));
  } else if (name == "explain") {
    ASSIGN_OR_RETURN(operation.explain, ParseFlag(name, value));
  } else if (name == "profile") {
    ASSIGN_OR_RETURN(operation.profile, ParseFlag(name, value));
  } else if (name == "quiet") {
    ASSIGN_OR_RETURN(operation.request.tracking.quiet, ParseFlag(name, value));
  } else if (name == "join-tree") {
    ASSIGN_OR_RETURN(operation.request.join_tree, ParseJoinTree(value));
  } else if (name == "default-graph-uri") {
    operation.request.default_graphs.push_back(std::move(value));
  } else if (name == "named-graph-uri") {
    operation.request.named_graphs.push_back(std::move(value));
  } else if (name == "using-graph-uri") {
    operation.using_graphs.push_back(std::move(value));
  } else if (name == "using-named-graph-uri") {
    operation.using_named_graphs.push_back(std::move(value));
  }
  return absl::OkStatus();
}

absl::Status TakeParameters(std::string_view encoded, Operation& operation) {
  operation.label_fault.Update(CheckLabelIsWhole(encoded));
  return ForEachParameter(encoded, [&](std::string_view name, std::string value) {
    return TakeParameter(name, std::move(value), operation);
  });
}

// Some libraries label every body ISO-8859-1, which does no harm while the text is ASCII.
absl::Status CheckCharset(std::string_view label, std::string_view text) {
  const std::string charset = absl::AsciiStrToLower(ToAbsl(label));
  if (charset.empty() || charset == "utf-8" || charset == "utf8") return absl::OkStatus();
  const bool extends_ascii = charset == "iso-8859-1" || charset == "us-ascii";
  if (extends_ascii && std::all_of(text.begin(), text.end(), absl::ascii_isascii)) {
    return absl::OkStatus();
  }
  return HttpError(HttpStatus::kUnsupportedMediaType, Cat("the charset is ", QuoteForMessage(label),
                                                          "; the SPARQL protocol needs UTF-8"));
}

absl::Status TakeBody(HttpExchange& exchange, size_t max_bytes, Operation& operation) {
  const std::string_view content_type = exchange.request().Header("content-type");
  const std::string type = absl::AsciiStrToLower(ToAbsl(WithoutParameters(content_type)));
  const bool is_form = type == "application/x-www-form-urlencoded";
  const bool is_update = type == "application/sparql-update";
  if (!is_form && !is_update && type != "application/sparql-query") {
    return HttpError(HttpStatus::kUnsupportedMediaType,
                     Cat("the Content-Type of a POST must be application/sparql-query, "
                         "application/sparql-update or "
                         "application/x-www-form-urlencoded, not ",
                         QuoteForMessage(content_type)));
  }
  const std::string_view coding = exchange.request().Header("content-encoding");
  if (!coding.empty() && coding != "identity") {
    return HttpError(HttpStatus::kUnsupportedMediaType,
                     "a query or an update must be posted uncompressed");
  }
  ASSIGN_OR_RETURN(std::string body, exchange.ReadWholeBody(max_bytes));
  const auto kind = is_update ? Operation::Kind::kUpdate : Operation::Kind::kQuery;
  RETURN_IF_ERROR(is_form ? TakeParameters(body, operation)
                          : SetText(kind, std::move(body), operation));
  return CheckCharset(ParameterOf(content_type, "charset"), operation.request.text);
}

absl::Status Answer(QueryRequest request, HttpExchange& exchange, Service& service) {
  request.warn = WithinBudget([&exchange](std::string_view warning) {
    exchange.AddHeader("Atoll-Warning", ForHeader(warning));
  });
  exchange.SetTimeout(request.timeout);
  ResultResponse response(exchange);
  return response.Outcome(service.Query(request, exchange.cancellation(), response));
}

absl::Status Explain(const Operation& operation, HttpExchange& exchange, Service& service) {
  if (operation.kind != Operation::Kind::kQuery) {
    return absl::InvalidArgumentError(
        "explain and profile need a query; for an update, try its WHERE clause as a SELECT");
  }
  if (operation.explain && operation.profile) {
    return absl::InvalidArgumentError("ask for explain or for profile, which includes the plan");
  }
  const Insight insight = operation.profile ? Insight::kProfile : Insight::kPlan;
  ASSIGN_OR_RETURN(const QueryProfile profile,
                   service.Explain(operation.request, insight, exchange.cancellation()));
  exchange.AddHeader("Vary", "Accept");
  if (PrefersJsonToText(exchange.request().Header("accept"))) {
    return AnswerWithJson(exchange, ProfileAsJson(profile));
  }
  exchange.SetContentType("text/plain");
  exchange.AddHeader("Cache-Control", "no-store");
  return exchange.Finish(ProfileAsText(profile));
}

absl::Status Commit(Operation operation, HttpExchange& exchange, const RouteContext& context) {
  if (exchange.request().method != "POST") {
    return absl::InvalidArgumentError("an update must be sent by POST");
  }
  RETURN_IF_ERROR(context.write_permission);
  RETURN_IF_ERROR(operation.label_fault);
  UpdateRequest request = {std::move(operation.request), std::move(operation.label)};
  request.default_graphs = std::move(operation.using_graphs);
  request.named_graphs = std::move(operation.using_named_graphs);
  ASSIGN_OR_RETURN(const UpdateSummary summary,
                   context.service.Update(request, exchange.cancellation()));
  return Acknowledge(exchange, summary.added, summary.removed);
}

}  // namespace

absl::Status ServeSparql(HttpExchange& exchange, const RouteContext& context) {
  const bool posted = exchange.request().method == "POST";
  Operation operation;
  operation.request.base = context.url;
  operation.request.tracking = TrackingFor(exchange);
  RETURN_IF_ERROR(TakeParameters(exchange.request().query_string, operation));
  if (posted) RETURN_IF_ERROR(TakeBody(exchange, context.limits.max_bytes, operation));

  if (operation.explain || operation.profile) return Explain(operation, exchange, context.service);
  if (operation.kind == Operation::Kind::kQuery) {
    return Answer(std::move(operation.request), exchange, context.service);
  }
  if (operation.kind == Operation::Kind::kUpdate) {
    return Commit(std::move(operation), exchange, context);
  }
  if (posted) {
    return absl::InvalidArgumentError(
        "the form has no field \"query\" or \"update\"; to post the text itself, set the "
        "Content-Type to application/sparql-query or application/sparql-update");
  }
  if (!operation.request.default_graphs.empty() || !operation.request.named_graphs.empty()) {
    return absl::InvalidArgumentError("the request names graphs, but has no parameter \"query\"");
  }
  ResultResponse response(exchange);
  return DescribeService(context.url, response);
}

}  // namespace atl
