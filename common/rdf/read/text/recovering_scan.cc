#include "common/rdf/read/text/recovering_scan.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "common/rdf/read/byte_scan.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/text/lexer.h"
#include "common/rdf/read/text/statement_scan.h"

namespace atl {
namespace {

using Change = StatementPlace::Block;

// How far past its line the end of a short string is looked for.
constexpr size_t kLookaheadBytes = 64 << 10;

constexpr auto kIsLineEnd = [](auto byte) { return (byte == '\n') | (byte == '\r'); };
constexpr auto kIsNotBlank = [](auto byte) { return (byte != ' ') & (byte != '\t'); };

bool IsOneOf(char byte, std::string_view bytes) { return bytes.find(byte) != bytes.npos; }
bool IsQuote(char byte) { return byte == '"' || byte == '\''; }
bool IsWordByte(char byte) { return absl::ascii_isalnum(byte) || !absl::ascii_isascii(byte); }

bool StartsLongString(std::string_view text) {
  return text.starts_with(R"(""")") || text.starts_with("'''");
}

bool MayFollowStatement(std::string_view text) {
  if (text.empty() || IsTurtleSpace(text[0]) || IsOneOf(text[0], "#<_[(@{}")) return true;
  return text.substr(PrefixLength(text)).starts_with(':') || text.starts_with(kByteOrderMark) ||
         DirectiveAt(text).kind != DirectiveKind::kNone || StartsWithGraphKeyword(text);
}

// As much as is needed of a statement's grammar to tell whether a line can continue it.
struct OpenStatement {
  const char* begin = nullptr;  // Null until its first token.
  const char* end = nullptr;    // Of its latest token.
  size_t indent = 0;
  DirectiveKeyword directive;
  int64_t wanted_terms = 3;  // Outside brackets, before punctuation is due. None after junk.
  size_t brackets = 0;
  size_t stray_braces = 0;
  bool in_formula = false;  // Within braces such as N3's, whose statements are not asserted.
  bool has_graph_keyword = false;
  bool has_punctuation = false;
  bool has_list = false;  // Only there may one term touch another.

  // Where it ends if the current line proves to hold three terms, and so a statement of its own.
  const char* end_if_cut_short = nullptr;
  int64_t wanted_before_line = 0;
};

class RecoveringScan {
 public:
  RecoveringScan(const TextToScan& input, std::vector<StatementPlace>& places,
                 std::vector<std::string>& directives, Excerpt& open_graph)
      : input_(input),
        end_((input.last ? input.text : WholeTokens(input.text)).end()),
        places_(places),
        directives_(directives),
        open_graph_(open_graph) {}

  size_t Run() {
    while (!starved_ && PassSpace()) {
      if (open_.begin == nullptr) Begin();
      PassToken();
      if (open_.begin != nullptr) AfterToken();
    }
    if (input_.last && open_.begin != nullptr) End(open_.end);
    return cut_ - begin_;
  }

 private:
  std::string_view From(const char* place) const { return {place, end_}; }
  bool in_block() const { return !open_graph_.text.empty(); }

  // FindByte, for a search on which the end of a statement depends.
  template <typename Predicate>
  const char* Find(const char* from, Predicate matches) {
    const char* found = FindByte(from, end_, matches);
    if (found == end_ && !input_.last) starved_ = true;
    return found;
  }

  // False at the end of the text. Between statements, the cut moves past whole lines.
  bool PassSpace() {
    bool new_line = false;
    while (next_ != end_) {
      if (*next_ == '\n' || *next_ == '\r') {
        line_ = ++next_;
        new_line = true;
        if (open_.begin == nullptr) cut_ = next_;
      } else if (*next_ == ' ' || *next_ == '\t') {
        ++next_;
      } else if (*next_ == '#') {
        next_ = FindLineEnd(next_, end_);
      } else if (open_.begin == nullptr && From(next_).starts_with(kByteOrderMark)) {
        next_ += kByteOrderMark.size();
      } else if (std::exchange(new_line, false) && open_.begin != nullptr && EndsBeforeLine()) {
        End(open_.end);
      } else {
        return true;
      }
    }
    return false;
  }

  void Begin() {
    open_ = {.begin = next_, .indent = static_cast<size_t>(next_ - line_)};
    open_.directive = DirectiveAt(From(next_));
    open_.has_graph_keyword = StartsWithGraphKeyword(From(next_));
  }

  bool EndsBeforeLine() {
    open_.end_if_cut_short = nullptr;
    if (StartsDirective()) return true;
    const bool indented = static_cast<size_t>(next_ - line_) > open_.indent;
    const bool enclosed = open_.brackets > 0 || open_.in_formula;
    if (indented || enclosed || IsOneOf(*next_, "[](){},;.^@\"'")) return false;
    if (!open_.has_punctuation && open_.directive.kind == DirectiveKind::kNone) {
      open_.end_if_cut_short = open_.end;
      open_.wanted_before_line = open_.wanted_terms;
    }
    return open_.wanted_terms <= 0;
  }

  // After a string, "@base" may be a language tag.
  bool StartsDirective() {
    const DirectiveKeyword keyword = DirectiveAt(From(next_));
    if (keyword.kind == DirectiveKind::kNone) return false;
    if (!keyword.needs_dot || !IsQuote(open_.end[-1])) return true;
    const char* after = Find(next_ + keyword.size, kIsNotBlank);
    return !open_.has_list && after != end_ && (IsOneOf(*after, "<:") || IsWordByte(*after));
  }

  void AfterToken() {
    // What touches a string decides whether it is one.
    if (next_ == end_ && !input_.last) starved_ = true;
    open_.end = next_;
    if (open_.end_if_cut_short != nullptr && open_.wanted_before_line - open_.wanted_terms == 3) {
      End(open_.end_if_cut_short);
    }
  }

  void End(const char* end, Change change = Change::kUnchanged) {
    if (starved_) return;
    const std::string_view text(open_.begin, end);
    if (open_.directive.kind != DirectiveKind::kNone) {
      directives_.emplace_back(text);
      if (in_block() && change == Change::kUnchanged) change = Change::kOpens;
    }
    const size_t start = open_.begin - begin_;
    places_.push_back({start, start + text.size(), change});
    if (change == Change::kOpens) open_graph_ = {std::string(text), input_.offset + start};
    if (change == Change::kCloses) open_graph_ = {};
    cut_ = line_ = next_ = end;
    open_ = {};
  }

  void CountTerm() {
    if (open_.brackets == 0) --open_.wanted_terms;
  }

  void CountJunk() {
    open_.end_if_cut_short = nullptr;
    if (open_.brackets == 0) open_.wanted_terms = 0;
  }

  void PassToken() {
    const char* mark = next_++;
    switch (*mark) {
      case '<':
        return PassIri();
      case '"':
      case '\'':
        return StartsLongString(From(mark)) ? PassLongString(mark) : PassShortString(mark);
      case '(':
        open_.has_list = true;
        [[fallthrough]];
      case '[':
        CountTerm();
        ++open_.brackets;
        return;
      case ')':
      case ']':
        if (open_.brackets == 0) return CountJunk();
        --open_.brackets;
        return;
      case ';':
      case ',':
        open_.has_punctuation = true;
        open_.end_if_cut_short = nullptr;
        if (open_.brackets == 0) open_.wanted_terms = *mark == ';' ? 2 : 1;
        return;
      case '{':
        return PassOpeningBrace();
      case '}':
        if (in_block() && open_.stray_braces == 0) return End(next_, Change::kCloses);
        if (open_.stray_braces > 0 && --open_.stray_braces == 0) open_.in_formula = false;
        return CountJunk();
      default:
        return PassWord(mark);
    }
  }

  void PassWord(const char* mark) {
    const std::string_view word(mark,
                                From(mark).starts_with("^^") ? 2 : TurtleTokenLength(From(mark)));
    next_ = word.end();
    if (word == ".") {
      return !open_.in_formula && MayFollowStatement(From(next_)) ? End(next_) : CountJunk();
    }
    if (mark == open_.begin && open_.directive.kind != DirectiveKind::kNone) {
      open_.wanted_terms = open_.directive.kind == DirectiveKind::kPrefix ? 2 : 1;
    } else if (word == "^^") {
      if (open_.brackets == 0) ++open_.wanted_terms;
    } else if (word.find(':') != word.npos || absl::ascii_isdigit(word.back()) || word == "a" ||
               word == "true" || word == "false") {
      if (*mark != '@') CountTerm();
    } else if (mark == open_.begin ? !open_.has_graph_keyword : *mark != '@') {
      CountJunk();
    }
  }

  // A brace that may open a graph is taken to, since its statements must not go to another.
  void PassOpeningBrace() {
    const bool outermost = open_.brackets == 0;
    const bool after_label = outermost && open_.wanted_terms >= 2 && !open_.has_punctuation;
    const bool may_open =
        input_.dialect.graph_blocks && !in_block() && outermost && open_.wanted_terms != 1;
    if (!open_.in_formula && (after_label || may_open || open_.has_graph_keyword)) {
      return End(next_, Change::kOpens);
    }
    if (IsTurtleSpace(next_[-2])) open_.in_formula = true;
    ++open_.stray_braces;
    CountJunk();
  }

  void PassIri() {
    const char* close =
        Find(next_, [](auto byte) { return (byte == '>') | (byte == '<') | kIsLineEnd(byte); });
    if (close != end_ && *close == '<') return CountJunk();
    if (close == end_ || *close != '>') return PassDoubtfulLine(next_);
    next_ = close + 1;
    CountTerm();
    if (open_.directive.kind != DirectiveKind::kNone && !open_.directive.needs_dot) End(next_);
  }

  // The next `quote` that is not escaped, or else the end of the text or, if wanted, of the line.
  const char* FindQuote(const char* from, char quote, bool within_line) {
    const int8_t feed = within_line ? '\n' : quote;
    const int8_t carriage = within_line ? '\r' : quote;
    while (true) {
      from = Find(from, [feed, carriage, mark = static_cast<int8_t>(quote)](auto byte) {
        return (byte == mark) | (byte == feed) | (byte == carriage) | (byte == '\\');
      });
      if (from == end_ || *from != '\\') return from;
      ++from;
      if (from != end_ && (*from == quote || *from == '\\')) ++from;
    }
  }

  // Whether a word touches the string that ends here, whose last mark is then not really its end.
  bool IsTouched(const char* place) const {
    return !open_.has_list && place != end_ && IsWordByte(*place);
  }

  void PassLongString(const char* mark) {
    const std::string_view marks(mark, 3);
    next_ = marks.end();
    for (bool closed = false; !closed && (next_ = FindQuote(next_, *mark, false)) != end_;) {
      const bool whole = From(next_).starts_with(marks);
      next_ += whole ? marks.size() : 1;
      closed = whole && !IsTouched(next_);
    }
    CountTerm();
  }

  void PassShortString(const char* mark) {
    const bool touches = mark != open_.begin && (IsWordByte(mark[-1]) || IsQuote(mark[-1]));
    // As in ex:O'Brien, where no string can stand.
    if (touches && open_.brackets == 0 && open_.wanted_terms != 1) return CountJunk();
    const char* close = FindQuote(next_, *mark, /*within_line=*/true);
    if (close != end_ && *close != *mark && !touches) close = FindLaterClose(close, *mark);
    if (close == end_ || *close != *mark) return PassDoubtfulLine(next_);
    const bool doubled = !open_.has_list && close + 1 != end_ && close[1] == *mark;
    if (doubled || IsTouched(close + 1)) return PassDoubtfulLine(close);
    next_ = close + 1;
    CountTerm();
  }

  // The mark that closes a short string with line breaks in it, or else `line_end`.
  const char* FindLaterClose(const char* line_end, char quote) {
    const bool was_starved = starved_;
    const char* close = FindQuote(line_end, quote, /*within_line=*/false);
    if (static_cast<size_t>(close - line_end) >= kLookaheadBytes) {
      starved_ = was_starved;
      return line_end;
    }
    if (close == end_) return line_end;
    const char* after = Find(close + 1, kIsNotBlank);
    bool closes = after == end_ || IsOneOf(*after, ".;,])}@^\r\n");
    if (!closes) return line_end;
    // The other marks on its line must pair up.
    while ((after = FindQuote(after, quote, true)) != end_ && *after++ == quote) closes = !closes;
    return closes ? close : line_end;
  }

  // It is not known which parts of the rest of the line are in a string. Only its last character
  // counts, and the start of a long string, which may hide many lines.
  void PassDoubtfulLine(const char* from) {
    CountJunk();
    const auto stops = [](auto byte) { return (byte == '"') | (byte == '\'') | kIsLineEnd(byte); };
    for (next_ = Find(from, stops); next_ != end_ && IsQuote(*next_);
         next_ = Find(next_ + 1, stops)) {
      if (IsTurtleSpace(next_[-1]) && StartsLongString(From(next_))) return;
    }
    while (next_ != from && IsTurtleSpace(next_[-1])) --next_;
    if (next_ != from && IsOneOf(next_[-1], ".;,}")) --next_;
  }

  const TextToScan& input_;
  const char* const begin_ = input_.text.data();
  const char* const end_;
  std::vector<StatementPlace>& places_;
  std::vector<std::string>& directives_;
  Excerpt& open_graph_;
  const char* next_ = begin_;
  const char* cut_ = begin_;
  const char* line_ = begin_;  // The start of the line, or the end of a statement on it.
  OpenStatement open_;
  bool starved_ = false;  // A search ran off a text that goes on, so nothing more is certain.
};

}  // namespace

size_t FindStatements(const TextToScan& input, std::vector<StatementPlace>& places,
                      std::vector<std::string>& directives, Excerpt& open_graph) {
  return RecoveringScan(input, places, directives, open_graph).Run();
}

}  // namespace atl
