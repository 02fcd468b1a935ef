#include "master/query/plan_cache.h"

#include "absl/hash/hash.h"

namespace atl {
namespace {

// A longer text is mostly data, which seldom comes twice.
constexpr size_t kLongestText = size_t{16} << 10;

auto KeyOf(const QueryRequest& request) {
  return std::tie(request.text, request.base, request.default_graphs, request.named_graphs,
                  request.join_tree, request.reasoning);
}

// What else a plan depends on. What a request sees matters only by way of the ontology, and of the
// spare space that it may use.
std::string CircumstancesOf(const QueryRequest& request, const QueryView& view) {
  std::string circumstances;
  PutSized(request.reasoning && view.sight ? view.sight->Encode() : std::string(), circumstances);
  if (!view.spare) return circumstances;
  PutVarint(view.spare->inventory->serial, circumstances);
  if (view.spare->labels) PutSized(*view.spare->labels, circumstances);
  return circumstances;
}

template <typename Item>
size_t FlatBytes(const std::vector<Item>& items) {
  return items.size() * sizeof(Item);
}

size_t BytesOf(const std::vector<std::string>& texts) {
  size_t bytes = FlatBytes(texts);
  for (const std::string& text : texts) bytes += text.size();
  return bytes;
}

size_t BytesOf(const Term& term) {
  return sizeof(term) + term.value.size() + term.datatype.size() + term.language.size();
}

size_t BytesOf(const Expression& expression) {
  size_t bytes = sizeof(expression) + BytesOf(expression.constant);
  for (const Expression& argument : expression.arguments) bytes += BytesOf(argument);
  return bytes;
}

size_t BytesOf(const PlanNode& node) {
  size_t bytes =
      sizeof(node) + FlatBytes(node.inputs) + FlatBytes(node.columns) + FlatBytes(node.keys) +
      FlatBytes(node.loose) + FlatBytes(node.patterns) + FlatBytes(node.graphs.listed) +
      FlatBytes(node.ranges) + FlatBytes(node.branches) + FlatBytes(node.transitions) +
      FlatBytes(node.table.columns) + node.table.rows * node.table.columns.size() * sizeof(TermId) +
      node.service.endpoint.size() + node.service.query.size() + BytesOf(node.service.names);
  for (const Expression& expression : node.expressions) bytes += BytesOf(expression);
  for (const Aggregate& aggregate : node.aggregates)
    bytes += BytesOf(aggregate.argument) + aggregate.separator.size();
  for (const SortKey& key : node.order) bytes += BytesOf(key.expression);
  for (const Transition& transition : node.transitions) bytes += FlatBytes(transition.predicates);
  for (const Criterion& criterion : node.criteria.all)
    bytes += sizeof(criterion) + criterion.size() * sizeof(Clause);
  return bytes;
}

}  // namespace

QueryRequest QuestionOf(const QueryRequest& request) {
  return {.text = request.text,
          .base = request.base,
          .default_graphs = request.default_graphs,
          .named_graphs = request.named_graphs,
          .join_tree = request.join_tree,
          .reasoning = request.reasoning};
}

std::optional<PreparedQuery> PlanCache::Find(const QueryRequest& request, QueryView& view) {
  if (request.text.size() > kLongestText) return std::nullopt;
  const std::string circumstances = CircumstancesOf(request, view);
  const std::shared_ptr<const Entry> entry =
      entries_.Find(absl::HashOf(KeyOf(request), circumstances));
  if (!entry || entry->version.lock() != view.version || KeyOf(entry->request) != KeyOf(request) ||
      entry->circumstances != circumstances)
    return std::nullopt;
  // Local IDs count up, so the same terms in the same order get the same ones.
  for (const Term& local : entry->locals) {
    const TermView term = local.view();
    TermId id = kUnbound;
    if (!view.terms.Intern({&term, 1}, {&id, 1}).ok() || TagOf(id) != Tag::kLocal)
      return std::nullopt;
  }
  return entry->prepared;
}

void PlanCache::Keep(const QueryRequest& request, QueryView& view, const PreparedQuery& prepared) {
  if (request.text.size() > kLongestText) return;
  std::vector<Term> locals = view.terms.Locals();
  const std::string circumstances = CircumstancesOf(request, view);
  size_t bytes = sizeof(Entry) + circumstances.size() + BytesOf(prepared.warnings) +
                 FlatBytes(prepared.planned.expanded) + request.text.size() + request.base.size() +
                 BytesOf(request.default_graphs) + BytesOf(request.named_graphs) +
                 BytesOf(prepared.header.variables) + prepared.encoded.size();
  for (const PlanNode& node : prepared.planned.plan.nodes) bytes += BytesOf(node);
  for (const Term& local : locals) bytes += BytesOf(local);
  if (bytes > largest_entry_) return;
  entries_.Insert(absl::HashOf(KeyOf(request), circumstances),
                  std::make_shared<Entry>(Entry{QuestionOf(request), circumstances, view.version,
                                                prepared, std::move(locals)}),
                  bytes);
}

}  // namespace atl
