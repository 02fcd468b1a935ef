#include "master/optimiser/builder.h"

#include "atoll/node/control.pb.h"
#include "atoll/node/spare.pb.h"
#include "common/net/message.h"
#include "master/query/stored_result.h"

namespace atl {
namespace {

constexpr std::chrono::milliseconds kLookInterval(10);

using Count = std::pair<double, TermId>;

// Keeps the largest, and adds the others to `rest`.
void KeepLargest(std::vector<Count>& counts, size_t most, Count::first_type& rest,
                 size_t& rest_values) {
  if (counts.size() <= most) return;
  const auto end = counts.begin() + static_cast<ptrdiff_t>(most);
  std::nth_element(counts.begin(), end, counts.end(), std::greater());
  for (auto dropped = end; dropped != counts.end(); ++dropped) rest += dropped->first;
  rest_values += counts.size() - most;
  counts.resize(most);
}

uint64_t ShareOf(uint64_t bytes, size_t shards) { return (bytes + shards - 1) / shards; }

}  // namespace

absl::StatusOr<Builder::Built> Builder::Build(const Order& order) {
  Structure made = {.id = order.id,
                    .design = order.design,
                    .built = chore_.version->clock->latest(),
                    .predicates = PredicatesOf(order.design),
                    .labels = order.labels};
  ASSIGN_OR_RETURN(
      const uint64_t bytes,
      std::visit([&](const auto& design) { return Make(design, order, made); }, order.design));
  return Built{std::make_shared<Structure>(std::move(made)), bytes};
}

absl::StatusOr<double> Builder::CountRows(JoinDesign join) {
  join.key_width = 0;
  double rows = 0;
  const auto take = [&](const Batch& counts, TermSource& /*terms*/) {
    const TermId count = counts.columns[0][0];
    rows = static_cast<double>(IsInline(count) ? IntegerOf(count) : kIntegerBias);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(coordinator_.RunJoin({std::move(join), JoinTask::Goal::kCounts}, chore_, take));
  return rows;
}

absl::StatusOr<uint64_t> Builder::Make(const CopyDesign& copy, const Order& order,
                                       Structure& /*made*/) {
  node::MakeCopy request;
  request.set_id(order.id);
  for (const View& view : chore_.version->views) request.add_views(*view);
  for (const TermId link : copy.path) request.add_path(Bits(link));
  for (const TermId predicate : copy.predicates) request.add_predicates(Bits(predicate));
  if (order.most_bytes) request.set_most_bytes(*order.most_bytes);
  std::vector<std::shared_ptr<PendingReply>> replies;
  replies.reserve(links_.size());
  for (const auto& link : links_)
    replies.push_back(link->Call(FrameKind::kMakeCopy, request.SerializeAsString()));
  uint64_t most = 0;
  for (ReplicaId replica = 0; replica < replies.size(); ++replica) {
    while (!replies[replica]->ArrivesWithin(kLookInterval))
      RETURN_IF_ERROR(chore_.cancellation.status());
    const absl::StatusOr<node::Numbers> bytes = Parse<node::Numbers>(replies[replica]->Wait());
    RETURN_IF_ERROR(Blame(layout().AddressOf(replica), bytes.status()));
    for (const uint64_t size : bytes->numbers()) most = std::max(most, size);
  }
  return most;
}

// Each copy of the shards makes its own.
absl::StatusOr<uint64_t> Builder::Make(const JoinDesign& join, const Order& order,
                                       Structure& made) {
  const JoinTask task = {join, JoinTask::Goal::kTable, order.id,
                         order.most_bytes.value_or(kNoLimit)};
  uint64_t most = 0;
  const auto take = [&](const Batch& sizes, TermSource& /*terms*/) {
    for (size_t row = 0; row < sizes.rows; ++row) {
      most = std::max<uint64_t>(most, IntegerOf(sizes.columns[0][row]));
      made.rows += static_cast<double>(IntegerOf(sizes.columns[1][row]));
      made.keys += static_cast<double>(IntegerOf(sizes.columns[2][row]));
    }
    return absl::OkStatus();
  };
  for (uint32_t copy = 0; copy < layout().replicas; ++copy) {
    Coordinator::Chore chore = chore_;
    QueryTeam& team = chore.team.emplace();
    team.copies.assign(layout().shard_count(), copy);
    for (ShardId shard = 0; shard < layout().shard_count(); ++shard)
      team.links.push_back(links_[layout().IdOf(shard, copy)]);
    made.rows = made.keys = 0;
    RETURN_IF_ERROR(coordinator_.RunJoin(task, chore, take));
  }
  return most;
}

absl::StatusOr<uint64_t> Builder::Make(const CountsDesign& counts, const Order& order,
                                       Structure& made) {
  SlotTriple pattern = {Slot{.variable = Variable{1}}, Slot{counts.predicate},
                        Slot{.variable = Variable{1}}};
  pattern[counts.position].variable = Variable{0};
  const size_t most =
      std::min<uint64_t>(ValueCounts::kMost, order.most_bytes.value_or(kNoLimit) / sizeof(Count) *
                                                 layout().shard_count());
  std::vector<Count> largest;
  double rest = 0;
  size_t rest_values = 0;
  const auto take = [&](const Batch& groups, TermSource& /*terms*/) {
    for (size_t row = 0; row < groups.rows; ++row)
      largest.emplace_back(IntegerOf(groups.columns[1][row]), groups.columns[0][row]);
    if (largest.size() > 2 * most) KeepLargest(largest, most, rest, rest_values);
    return absl::OkStatus();
  };
  const JoinDesign by_value = {.patterns = {pattern}, .graphs = {.all = true}, .key_width = 1};
  RETURN_IF_ERROR(coordinator_.RunJoin({by_value, JoinTask::Goal::kCounts}, chore_, take));
  KeepLargest(largest, most, rest, rest_values);
  auto values = std::make_shared<ValueCounts>();
  for (const auto& [count, value] : largest) values->largest[value] = count;
  if (rest_values > 0) values->other = rest / static_cast<double>(rest_values);
  made.counts = std::move(values);
  return ShareOf(largest.size() * sizeof(Count), layout().shard_count());
}

absl::StatusOr<uint64_t> Builder::Make(const ResultDesign& /*result*/, const Order& order,
                                       Structure& made) {
  const size_t shards = layout().shard_count();
  auto stored = std::make_shared<StoredResult>(
      scratch_, MultiplyWeights(order.most_bytes.value_or(kNoLimit), shards));
  ASSIGN_OR_RETURN(made.predicates, coordinator_.Record(*order.request, chore_, *stored));
  made.result = stored;
  return ShareOf(stored->bytes(), shards);
}

}  // namespace atl
