#include "master/optimiser/descriptions.h"

#include "common/base/status.h"
#include "common/base/utf8.h"
#include "master/query/profile/notation.h"

namespace atl {
namespace {

constexpr size_t kLongestRequest = 1000;

// With the store's prefixes. The first variables are keys.
Notation NotationFor(QueryView& view, size_t width = 0, size_t key_width = 0) {
  sparql::Query names;
  names.prefixes.assign(view.version->prefixes->begin(), view.version->prefixes->end());
  for (size_t i = 0; i < width; ++i)
    names.variable_names.push_back(i < key_width ? Cat("key", i + 1) : Cat("v", i - key_width + 1));
  return {names, view.terms};
}

std::string Describe(const CopyDesign& copy, const Notation& notation) {
  if (copy.is_hops()) {
    return Cat("All triples within ", copy.path.size(), copy.path.size() == 1 ? " hop" : " hops",
               " of each slave's own");
  }
  return Cat(notation.List(copy.predicates),
             copy.is_whole() ? ", on every slave"
                             : Cat(", beyond the links of ", notation.List(copy.path, " / ")));
}

}  // namespace

std::string Describe(const Design& design, const QueryRequest* request, QueryView& view) {
  if (const auto* copy = std::get_if<CopyDesign>(&design))
    return Describe(*copy, NotationFor(view));
  if (const auto* join = std::get_if<JoinDesign>(&design)) {
    const Notation notation = NotationFor(view, join->width(), join->key_width);
    std::string text;
    for (const SlotTriple& pattern : join->patterns)
      text += Cat(text.empty() ? "" : " . ", notation.Of(pattern));
    return text;
  }
  if (const auto* counts = std::get_if<CountsDesign>(&design)) {
    return Cat("The triples of each ", counts->position == 0 ? "subject" : "object", " of ",
               NotationFor(view).Of(counts->predicate));
  }
  return Shortened(request->text, kLongestRequest);
}

std::string Describe(const node::SpareReport::Index& index, ShardId shard, QueryView& view) {
  const Notation notation = NotationFor(view);
  const TermId grouping{index.grouping()};
  return Cat("?s ", notation.Of(TermId{index.predicate()}), " ",
             notation.Of(TermId{index.vertex()}), ", by ",
             grouping == kUnbound ? "predicate" : notation.Of(grouping), ", for slave ", shard + 1);
}

}  // namespace atl
