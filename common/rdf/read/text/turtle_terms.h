#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "common/rdf/read/quad_batch.h"
#include "common/rdf/read/text/lexer.h"
#include "common/rdf/term.h"

namespace atl {

// Reads Turtle's directives, and the terms that depend on them. As in Lexer, false means a fault.
// A `role`, such as "a subject", is for the message.
class TurtleTerms {
 public:
  TurtleTerms(Lexer& lexer, QuadBatch& batch, std::string_view base, const ReadOptions& options)
      : lexer_(lexer), batch_(batch), base_(base), options_(options) {}

  bool ReadDirective(DirectiveKeyword keyword);

  bool ReadVerb(TermView& term);
  // An IRI or a labelled blank node.
  bool ReadResource(std::string_view role, TermView& term);
  // A resource or a literal.
  bool ReadObject(TermView& term);

 private:
  bool SetBase(std::string_view iri);
  void ForgetPrefix(std::string_view prefix);
  bool SetPrefix(std::string_view prefix, std::string_view iri);
  bool ReadIri(std::string_view role, std::string_view& iri);
  bool ReadPrefixedName(std::string_view role, std::string_view& iri);
  bool ReadQuotedLiteral(TermView& term);
  bool TakeKeyword(std::string_view keyword);

  Lexer& lexer_;
  QuadBatch& batch_;
  std::string base_;
  absl::flat_hash_map<std::string, std::string> prefixes_;
  size_t prefix_bytes_ = 0;
  const ReadOptions& options_;
};

}  // namespace atl
