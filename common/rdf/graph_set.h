#pragma once

#include <string>
#include <utility>

namespace atl {

// Some of a dataset's graphs. The default graph is always the unnamed one, never a union.
struct GraphSet {
  enum class Kind { kAll, kDefault, kAllNamed, kOneNamed };

  // The default graph if `iri` is empty.
  static GraphSet Only(std::string iri) {
    const Kind kind = iri.empty() ? Kind::kDefault : Kind::kOneNamed;
    return {kind, std::move(iri)};
  }

  bool is_one_graph() const { return kind == Kind::kDefault || kind == Kind::kOneNamed; }

  Kind kind = Kind::kAll;
  std::string iri;  // For kOneNamed.
};

}  // namespace atl
