#include "common/rdf/read/text/statement_scan.h"

#include <algorithm>

#include "common/rdf/read/byte_scan.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/text/lexer.h"

namespace atl {
namespace {

// The text up to its last byte that `is_end`, but not up to a CR whose LF may be still to come.
template <typename Predicate>
std::string_view UpToLast(std::string_view text, Predicate is_end) {
  if (text.ends_with('\r')) text.remove_suffix(1);
  return {text.begin(), std::find_if(text.rbegin(), text.rend(), is_end).base()};
}

class StatementScan {
 public:
  StatementScan(std::string_view text, uint64_t offset, std::vector<std::string>& directives,
                Excerpt& open_graph)
      : begin_(text.data()),
        end_(begin_ + text.size()),
        offset_(offset),
        directives_(directives),
        open_graph_(open_graph) {}

  size_t Run() {
    StartStatement();
    while (next_ != end_) {
      const char* mark = FindByte(next_, end_, [](auto byte) {
        return (byte == '<') | (byte == '"') | (byte == '\'') | (byte == '#') | (byte == '.') |
               (byte == '\\') | (byte == '{') | (byte == '}');
      });
      if (mark == end_) break;
      Pass(mark);
    }
    return statement_ - begin_;
  }

 private:
  void Pass(const char* mark) {
    switch (*mark) {
      case '<':
        return PassIri(mark);
      case '"':
      case '\'':
        return PassString(mark);
      case '#':
        next_ = FindLineEnd(mark, end_);
        return;
      case '{':
        open_graph_.text.assign(statement_, mark + 1);
        open_graph_.offset = offset_ + (statement_ - begin_);
        return EndStatement(mark);
      case '}':
        open_graph_.text.clear();
        return EndStatement(mark);
      default:
        return PassDotOrBackslash(mark);
    }
  }

  void PassIri(const char* mark) {
    const char* close =
        FindByte(mark, end_, [](auto byte) { return (byte == '>') | (byte == '\n'); });
    if (close == end_) {
      next_ = end_;
    } else if (directive_.kind != DirectiveKind::kNone && !directive_.needs_dot) {
      EndStatement(close);
    } else {
      next_ = close + 1;
    }
  }

  void PassString(const char* mark) {
    const bool triple = end_ - mark >= 3 && mark[1] == *mark && mark[2] == *mark;
    const std::string_view closing(mark, triple ? 3 : 1);
    const auto quote = static_cast<int8_t>(*mark);
    // A short string that is left open ends with its line, lest it swallow the rest of the file.
    const int8_t stop = triple ? quote : int8_t{'\n'};
    next_ = mark + closing.size();
    while (true) {
      next_ = FindByte(next_, end_, [quote, stop](auto byte) {
        return (byte == quote) | (byte == stop) | (byte == '\\');
      });
      if (next_ == end_ || *next_ == '\n') return;
      if (std::string_view(next_, end_).starts_with(closing)) break;
      next_ += *next_ == '\\' && next_ + 1 != end_ ? 2 : 1;
    }
    next_ += closing.size();
  }

  // Either may be inside a name or a number, which only the tokens since the last space can tell.
  void PassDotOrBackslash(const char* mark) {
    if (*mark == '.' && mark + 1 != end_ && IsTurtleSpace(mark[1])) return EndStatement(mark);
    const char* token = mark;
    while (token != next_ && !IsTurtleSpace(token[-1])) --token;
    while ((next_ = token + TurtleTokenLength({token, end_})) <= mark) token = next_;
    if (*token == '.' && next_ == token + 1) EndStatement(mark);
  }

  void EndStatement(const char* last) {
    next_ = last + 1;
    if (directive_.kind != DirectiveKind::kNone) directives_.emplace_back(statement_, next_);
    StartStatement();
  }

  // Moves the cut past spaces and whole comments, so that a long run of them is not held in memory.
  void StartStatement() {
    for (statement_ = next_; next_ != end_; statement_ = next_) {
      if (IsTurtleSpace(*next_)) {
        ++next_;
      } else if (*next_ == '#') {
        next_ = FindLineEnd(next_, end_);
        if (next_ == end_) break;
      } else if (std::string_view(next_, end_).starts_with(kByteOrderMark)) {
        next_ += kByteOrderMark.size();
      } else {
        break;
      }
    }
    directive_ = DirectiveAt({next_, end_});
  }

  const char* const begin_;
  const char* const end_;
  const uint64_t offset_;
  std::vector<std::string>& directives_;
  Excerpt& open_graph_;
  const char* next_ = begin_;       // Always between tokens.
  const char* statement_ = begin_;  // The start of the current statement.
  DirectiveKeyword directive_;
};

}  // namespace

size_t TurtleTokenLength(std::string_view text) {
  if (text.starts_with('@')) return 1 + LanguageTagLength(text.substr(1));
  if (text.starts_with("_:")) return 2 + BlankLabelLength(text.substr(2));
  if (const size_t size = ScanNumber(text).size; size != 0) return size;
  const size_t prefix = PrefixLength(text);
  if (!text.substr(prefix).starts_with(':')) return std::max<size_t>(prefix, 1);
  return prefix + 1 + LocalNameLength(text.substr(prefix + 1));
}

std::string_view WholeTokens(std::string_view text) {
  return UpToLast(text, [](char byte) {
    return IsTurtleSpace(byte) || byte == '<' || byte == '"' || byte == '[';
  });
}

size_t WholeLinesLength(std::string_view text) {
  return UpToLast(text, [](char byte) { return byte == '\n' || byte == '\r'; }).size();
}

size_t WholeStatementsLength(std::string_view text, uint64_t offset,
                             std::vector<std::string>& directives, Excerpt& open_graph) {
  return StatementScan(WholeTokens(text), offset, directives, open_graph).Run();
}

}  // namespace atl
