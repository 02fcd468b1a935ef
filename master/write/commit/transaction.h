#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "common/exec/run/execution.h"
#include "master/write/commit/draft.h"

namespace atl {

// How many prefixes a store keeps.
inline constexpr size_t kMostPrefixes = 256;

// What writes work with.
struct WriteContext {
  Catalog& catalog;
  Cluster& cluster;
  Workspace& workspace;
  Tuning tuning;
};

// One or more requests, which are committed together or not at all. Each changes the store in
// steps, and a step removes before it adds. Steps wait here while they are small and nothing reads
// them. One lives at a time, and one that is not committed leaves no statement behind. Not
// thread-safe.
class Transaction {
 public:
  // Needs a replica of every shard.
  static absl::StatusOr<std::unique_ptr<Transaction>> Begin(const WriteContext& context);
  ~Transaction();

  // The steps from now on are this request's. Its tally is complete after Commit.
  void Serve(const Cancellation& cancellation, WriteCounts& tally);

  // After Serve. Without it, the request sees everything and gives no label.
  void SetAuthor(Author author) { author_ = std::move(author); }
  const Author& author() const { return author_; }

  // Undoes the request's steps. False if some have left, so that the transaction must be dropped.
  bool UndoRequest();
  void ForgoUndo() { undoable_ = false; }

  // Valid until the next View.
  absl::StatusOr<DictionaryWriter*> Terms();

  // These make a step. Each batch has subject, predicate, object and graph, as IDs of Terms.
  absl::Status Remove(const Batch& quads);
  absl::Status Add(const Batch& quads);
  absl::Status EndStep();

  // Even what the author does not see.
  absl::Status RemoveAll();

  // Drops the statements from before a time.
  absl::Status Expire(uint64_t time);

  // They replace the store's prefixes of the same names, and join the others while there is room.
  void Declare(const Prefixes& prefixes);

  // The store after the steps so far, for queries.
  absl::StatusOr<std::shared_ptr<const StoreVersion>> View();

  // The same, perhaps before the steps that are waiting and without their terms, which is cheaper.
  absl::StatusOr<std::shared_ptr<const StoreVersion>> ViewWithoutWaiting();
  const std::vector<Step>& waiting() const { return waiting_; }

  // After the steps so far.
  absl::StatusOr<uint64_t> CountTriples();
  absl::StatusOr<bool> HasLabels();
  CoverKind cover() { return draft_.version().cover(); }
  size_t shard_count() { return draft_.version().layout->shard_count(); }
  bool has_table() { return draft_.version().placement.table_size() > 0; }

  // For a step that a caller stages itself, on any number of threads. EndBulk prepares it.
  absl::StatusOr<Draft*> BeginBulk();
  absl::Status EndBulk(Draft::Progress progress);

  // Has the slaves write their patches to pages, so that the commit empties the log.
  absl::Status Checkpoint();

  // Drops the terms that no statement uses. It must be the only request.
  absl::Status Sweep();

  // Gives the store's triples.
  absl::StatusOr<uint64_t> Commit();

  const WriteContext& context() const { return context_; }
  const Cancellation& cancellation() const { return *cancellation_; }

 private:
  Transaction(const WriteContext& context, Turns::Turn turn, WriteTeam team)
      : context_(context),
        turn_(std::move(turn)),
        draft_(context.catalog, context.cluster, std::move(team), *context.catalog.current()),
        viewed_(context.catalog.current()) {}

  absl::Status StageIfLarge();
  absl::Status SendWaiting();
  absl::Status Prepare(
      const Draft::Preparation& preparation, Draft::Progress progress = [](double) {});

  const WriteContext& context_;
  Turns::Turn turn_;
  Draft draft_;
  std::shared_ptr<const StoreVersion> viewed_;  // Null once the draft has moved on.
  std::unique_ptr<DictionaryWriter> terms_;
  bool changed_ = false;
  bool swept_ = false;
  bool declared_ = false;
  bool committed_ = false;

  const Cancellation* cancellation_ = nullptr;
  WriteCounts* tally_ = nullptr;
  Author author_;
  bool undoable_ = true;
  Cancellation never_;  // These two stand in during the commit.
  WriteCounts nobody_;

  std::vector<Step> waiting_;
  size_t waiting_quads_ = 0;
  Step step_;
  std::optional<QuadRouter> removals_;  // Both are set once the step is too large for the log.
  std::optional<QuadRouter> additions_;
};

}  // namespace atl
