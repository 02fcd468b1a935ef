#pragma once

#include <string>

#include "common/base/bytes.h"
#include "common/rdf/term.h"

// A term between nodes:  kind (1 byte) | value | datatype | language, each after its size (varint).
namespace atl {

inline void PutTerm(const TermView& term, std::string& out) {
  out.push_back(static_cast<char>(term.kind));
  PutSized(term.value, out);
  PutSized(term.datatype, out);
  PutSized(term.language, out);
}

inline TermView GetTerm(ByteReader& in) {
  return {static_cast<TermKind>(in.Byte()), in.Sized(), in.Sized(), in.Sized()};
}

}  // namespace atl
