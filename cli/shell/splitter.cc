#include "cli/shell/splitter.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl::cli {
namespace {

bool IsOneOf(std::string_view token, std::initializer_list<absl::string_view> keywords) {
  return std::ranges::any_of(keywords, [&](absl::string_view keyword) {
    return absl::EqualsIgnoreCase(ToAbsl(token), keyword);
  });
}

bool StartsUpdate(std::string_view token) {
  return IsOneOf(token, {"INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY",
                         "MOVE", "ADD"});
}

bool IsNameByte(char byte) {
  return absl::ascii_isalnum(byte) || !absl::ascii_isascii(byte) || byte == '_';
}

// The length of white space or a comment.
size_t SpaceLength(std::string_view text) {
  if (text[0] == '#') return std::min(text.find_first_of("\r\n"), text.size());
  return absl::ascii_isspace(text[0]) ? 1 : 0;
}

// The offset just past the next `quote` that is not escaped, or npos.
size_t PastQuote(std::string_view text, size_t from, std::string_view quote) {
  for (size_t i = from; i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    if (text.substr(i).starts_with(quote)) return i + quote.size();
  }
  return std::string_view::npos;
}

// 1 if the '<' is an operator.
size_t IriLength(std::string_view text) {
  const auto* end = std::find_if(text.begin() + 1, text.end(), [](unsigned char byte) {
    return IsForbiddenInIri(byte) && byte != '\\';
  });
  return end != text.end() && *end == '>' ? static_cast<size_t>(end - text.begin()) + 1 : 1;
}

// The length of any token but a long string. Numbers and operators may come in several pieces.
size_t TokenLength(std::string_view text) {
  if (text[0] == '"' || text[0] == '\'') {
    return std::min(PastQuote(text, 1, text.substr(0, 1)), text.size());
  }
  if (text[0] == '<') return IriLength(text);
  if (text[0] == '?' || text[0] == '$' || text[0] == '@' || text[0] == '_') {
    return static_cast<size_t>(std::find_if_not(text.begin() + 1, text.end(), IsNameByte) -
                               text.begin());
  }
  const size_t word = PrefixLength(text);
  if (text.substr(word).starts_with(':')) return word + 1 + LocalNameLength(text.substr(word + 1));
  return std::max<size_t>(word, 1);
}

std::optional<std::string_view> PrefixOf(std::string_view token) {
  const size_t size = PrefixLength(token);
  if (!token.substr(size).starts_with(':')) return std::nullopt;
  return token.substr(0, size);
}

}  // namespace

void StatementSplitter::AddLine(std::string_view line) {
  while (!line.empty()) {
    line.remove_prefix(long_quote_.empty() ? TakeToken(line) : TakeLongString(line));
  }
  if (begun_) open_.text.push_back('\n');
}

void StatementSplitter::EndIfWhole() {
  if (depth_ == 0 && long_quote_.empty() && !awaits_where_ && !awaits_group_) End();
}

void StatementSplitter::End() {
  std::deque<Statement> ended = std::move(ended_);
  if (begun_) {
    // A declaration that is not whole goes to the store, which says what is wrong with it.
    open_.has_request = open_.has_request || expected_ != Expected::kAnything;
    absl::StripTrailingAsciiWhitespace(&open_.text);
    ended.push_back(std::move(open_));
  }
  *this = StatementSplitter();
  ended_ = std::move(ended);
}

std::optional<Statement> StatementSplitter::Take() {
  if (ended_.empty()) return std::nullopt;
  Statement statement = std::move(ended_.front());
  ended_.pop_front();
  return statement;
}

size_t StatementSplitter::TakeLongString(std::string_view rest) {
  const size_t end = PastQuote(rest, 0, long_quote_);
  if (end != std::string_view::npos) long_quote_ = {};
  open_.text.append(rest.substr(0, end));
  return std::min(end, rest.size());
}

size_t StatementSplitter::TakeToken(std::string_view rest) {
  if (const size_t space = SpaceLength(rest); space > 0) {
    if (begun_) open_.text.append(rest.substr(0, space));
    return space;
  }
  if (rest[0] == ';' && depth_ == 0) {
    End();
    return 1;
  }
  for (const std::string_view quote : {R"(""")", "'''"}) {
    if (rest.starts_with(quote)) long_quote_ = quote;
  }
  const std::string_view token =
      long_quote_.empty() ? rest.substr(0, TokenLength(rest)) : long_quote_;
  OnToken(token);
  begun_ = true;
  open_.text.append(token);
  return token.size();
}

void StatementSplitter::OnToken(std::string_view token) {
  if (depth_ == 0 && open_.has_request &&
      (IsOneOf(token, {"PREFIX", "BASE", "SELECT", "ASK", "CONSTRUCT", "DESCRIBE"}) ||
       (open_is_query_ && StartsUpdate(token)))) {
    End();
  }
  if (!open_.has_request) {
    if (OnPrologueToken(token)) return;
    open_.has_request = true;
    open_.is_update = StartsUpdate(token);
    open_is_query_ = IsOneOf(token, {"SELECT", "ASK", "CONSTRUCT", "DESCRIBE"});
    awaits_where_ = IsOneOf(token, {"INSERT", "DELETE", "WITH"});
    awaits_group_ = IsOneOf(token, {"SELECT", "ASK", "CONSTRUCT"});
  }
  if (awaits_where_ && depth_ == 0 && IsOneOf(token, {"WHERE", "DATA"})) {
    awaits_where_ = false;
    awaits_group_ = true;
  }
  if (const auto prefix = PrefixOf(token)) open_.used_prefixes.emplace(*prefix);
  if (token == "{") awaits_group_ = false;
  if (token == "{" || token == "(") ++depth_;
  if ((token == "}" || token == ")") && depth_ > 0) --depth_;
}

bool StatementSplitter::OnPrologueToken(std::string_view token) {
  switch (std::exchange(expected_, Expected::kAnything)) {
    case Expected::kAnything:
      if (!IsOneOf(token, {"PREFIX", "BASE"})) return false;
      declaration_ = {};
      expected_ = IsOneOf(token, {"BASE"}) ? Expected::kIri : Expected::kPrefixName;
      return true;
    case Expected::kPrefixName:
      if (PrefixOf(token) != token.substr(0, token.size() - 1)) return false;
      declaration_.prefix = token.substr(0, token.size() - 1);
      expected_ = Expected::kIri;
      return true;
    case Expected::kIri:
      if (token[0] != '<' || token.size() == 1) return false;
      declaration_.iri = token.substr(1, token.size() - 2);
      open_.declarations.push_back(declaration_);
      return true;
  }
  return false;
}

std::vector<Declaration> ReadPrologue(std::string_view query) {
  StatementSplitter splitter;
  while (!query.empty() && !splitter.in_request()) {
    const size_t end = std::min(query.find('\n'), query.size() - 1) + 1;
    splitter.AddLine(query.substr(0, end));
    query.remove_prefix(end);
  }
  splitter.End();
  return splitter.Take().value_or(Statement()).declarations;
}

}  // namespace atl::cli
