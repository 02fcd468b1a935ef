#include "slave/spare/copy_builder.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/exec/batch_codec.h"
#include "slave/store/write/quad_sorter.h"

namespace atl {
namespace {

constexpr size_t kBatchesOfSubjects = 4;

// The sorter leaves most of the memory to queries.
constexpr size_t kMemoryShare = 4;

// A set of resources that is gathered with repeats.
class Frontier {
 public:
  explicit Frontier(MemoryBudget& budget) : reservation_(budget) {}

  absl::Status AddObjects(const Batch& quads) {
    std::ranges::copy_if(quads.columns[kObject], std::back_inserter(ids_), IsStoredResource);
    if (ids_.size() > 2 * distinct_) Settle();
    if (reservation_.Resize(3 * ids_.capacity() * sizeof(TermId))) return absl::OkStatus();
    return absl::ResourceExhaustedError("its subjects do not fit in memory; raise --memory");
  }

  // Sorted, and without those that it has given before if `only_new`.
  std::vector<TermId> Take(bool only_new) {
    Settle();
    std::vector<TermId> taken;
    std::ranges::set_difference(std::exchange(ids_, {}), given_, std::back_inserter(taken));
    distinct_ = 0;
    if (!only_new) return taken;
    const auto middle = given_.insert(given_.end(), taken.begin(), taken.end());
    std::inplace_merge(given_.begin(), middle, given_.end());
    return taken;
  }

 private:
  void Settle() {
    std::ranges::sort(ids_);
    ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
    distinct_ = ids_.size();
  }

  Reservation reservation_;
  std::vector<TermId> ids_;
  size_t distinct_ = 0;
  std::vector<TermId> given_;
};

class Filler {
 public:
  Filler(const CopySource& source, Workspace& workspace, const Tuning& tuning,
         const CopyDesign& design)
      : source_(source),
        design_(design),
        most_subjects_(tuning.batch_rows * kBatchesOfSubjects),
        sorter_(workspace.scratch, workspace.budget, tuning.sort_run_rows, kMemoryShare),
        frontier_(workspace.budget) {}

  absl::Status Fill(SpareCopy& copy) {
    RETURN_IF_ERROR(design_.is_whole() ? GatherAll() : FollowPath());
    RETURN_IF_ERROR(sorter_.Drain([&](Order order, std::span<const Row> rows) {
      RETURN_IF_ERROR(source_.check());
      return copy.Add(order, rows);
    }));
    return copy.Finish();
  }

 private:
  // What to read, and what for.
  struct Step {
    std::span<const TermId> predicates;  // Empty for all.
    bool keeps = false;
    bool follows = false;
  };

  absl::Status GatherAll() {
    for (ShardId shard = 0; shard < source_.placement.shard_count(); ++shard)
      RETURN_IF_ERROR(Read(shard, {}, {design_.predicates, true, false}));
    return absl::OkStatus();
  }

  absl::Status FollowPath() {
    const std::span<const TermId> path = design_.path;
    const bool hops = design_.is_hops();
    const auto link = [&](size_t index) { return path.subspan(index, hops ? 0 : 1); };
    RETURN_IF_ERROR(Read(source_.own, {}, {link(0), false, true}));
    for (size_t next = 1; next < path.size(); ++next)
      RETURN_IF_ERROR(ReadEach(frontier_.Take(hops), {link(next), hops, true}));
    return ReadEach(frontier_.Take(hops), {design_.predicates, true, false});
  }

  absl::Status ReadEach(const std::vector<TermId>& subjects, const Step& step) {
    std::vector<std::vector<TermId>> owned(source_.placement.shard_count());
    for (const TermId subject : subjects) {
      const ShardId shard = source_.placement.ShardOf(subject);
      if (shard == source_.own && step.keeps) continue;
      owned[shard].push_back(subject);
      if (owned[shard].size() == most_subjects_)
        RETURN_IF_ERROR(Read(shard, std::exchange(owned[shard], {}), step));
    }
    for (ShardId shard = 0; shard < owned.size(); ++shard) {
      if (!owned[shard].empty()) RETURN_IF_ERROR(Read(shard, owned[shard], step));
    }
    return absl::OkStatus();
  }

  absl::Status Read(ShardId shard, std::span<const TermId> subjects, const Step& step) {
    node::ReadRows request;
    for (const TermId subject : subjects) request.add_subjects(Bits(subject));
    for (const TermId predicate : step.predicates) request.add_predicates(Bits(predicate));
    Batch quads;
    do {
      RETURN_IF_ERROR(source_.check());
      ASSIGN_OR_RETURN(const node::RowsRead answer, source_.read(shard, request));
      RETURN_IF_ERROR(DecodeBatch(answer.rows(), quads));
      if (quads.columns.size() != kKeyWidth + 1)
        return absl::InternalError("a replica sent damaged rows");
      if (step.keeps) RETURN_IF_ERROR(sorter_.Add(quads));
      if (step.follows) RETURN_IF_ERROR(frontier_.AddObjects(quads));
      *request.mutable_after() = answer.after();
    } while (!request.after().empty());
    return absl::OkStatus();
  }

  const CopySource& source_;
  const CopyDesign& design_;
  size_t most_subjects_;
  RowSorter sorter_;
  Frontier frontier_;
};

}  // namespace

absl::Status FillCopy(const CopySource& source, Workspace& workspace, const Tuning& tuning,
                      SpareCopy& copy) {
  return Filler(source, workspace, tuning, copy.design()).Fill(copy);
}

}  // namespace atl
