#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace atl::cli {

// PREFIX `prefix`: <iri>, or with no prefix, BASE <iri>.
struct Declaration {
  std::optional<std::string> prefix;
  std::string iri;
};

struct Statement {
  std::string text;
  std::vector<Declaration> declarations;
  std::set<std::string> used_prefixes;
  bool has_request = false;  // False if it holds declarations alone.
  bool is_update = false;
};

// Cuts lines of SPARQL into queries and update operations. One ends at a ';' or where the next
// begins, outside of brackets, strings, IRIs and comments; only a ';' parts two updates. It judges
// no syntax: that is the store's job.
class StatementSplitter {
 public:
  // `line` comes without its LF.
  void AddLine(std::string_view line);

  // Ends the open statement if it could be whole: at an empty line on a terminal.
  void EndIfWhole();

  // Ends the open statement as it is: at the end of the input.
  void End();

  // The next statement that has ended.
  std::optional<Statement> Take();

  // Whether a query or an update has begun and not ended.
  bool in_request() const { return open_.has_request; }
  bool idle() const { return !begun_; }

 private:
  enum class Expected { kAnything, kPrefixName, kIri };

  size_t TakeLongString(std::string_view rest);
  size_t TakeToken(std::string_view rest);
  void OnToken(std::string_view token);
  bool OnPrologueToken(std::string_view token);

  Statement open_;
  bool begun_ = false;
  Expected expected_ = Expected::kAnything;
  Declaration declaration_;
  bool open_is_query_ = false;  // After a misspelt WITH or DELETE, the rest must not run alone.
  bool awaits_where_ = false;  // Or DATA. An update that was cut before it would do something else.
  bool awaits_group_ = false;
  size_t depth_ = 0;
  std::string_view long_quote_;  // The delimiter of a string that is still open.
  std::deque<Statement> ended_;
};

// The declarations before a query's first clause.
std::vector<Declaration> ReadPrologue(std::string_view query);

}  // namespace atl::cli
