#include "master/write/commit/transaction.h"

#include "common/base/log.h"
#include "common/base/status.h"

namespace atl {

absl::StatusOr<std::unique_ptr<Transaction>> Transaction::Begin(const WriteContext& context) {
  RETURN_IF_ERROR(context.catalog.database().Recover());
  context.cluster.roster().AwaitStart();
  Turns::Turn turn = context.cluster.TakeTurn();
  ASSIGN_OR_RETURN(WriteTeam team, WriteTeam::Assemble(context.cluster.roster()));
  return std::unique_ptr<Transaction>(new Transaction(context, std::move(turn), std::move(team)));
}

// While a commit that failed may yet show, all that it needs must stay.
Transaction::~Transaction() {
  if (committed_ || !context_.catalog.database().Recover().ok()) return;
  draft_.Abandon();
  if (!terms_) return;
  const absl::Status purged = context_.catalog.dictionary().PurgeUncommitted();
  if (!purged.ok()) Log(LogLevel::kWarning, ToStd(purged.message()));
}

void Transaction::Serve(const Cancellation& cancellation, WriteCounts& tally) {
  cancellation_ = &cancellation;
  tally_ = &tally;
  author_ = {};
  undoable_ = true;
}

bool Transaction::UndoRequest() {
  if (!undoable_ || (terms_ && terms_->failed())) return false;
  step_ = {};
  for (; !waiting_.empty() && waiting_.back().tally == tally_; waiting_.pop_back())
    waiting_quads_ -= waiting_.back().size();
  return true;
}

absl::StatusOr<DictionaryWriter*> Transaction::Terms() {
  if (!terms_) {
    ASSIGN_OR_RETURN(
        terms_, DictionaryWriter::Open(context_.catalog.dictionary(), context_.workspace.budget,
                                       2 * context_.tuning.logged_quads));
  }
  return terms_.get();
}

absl::Status Transaction::Remove(const Batch& quads) {
  step_.removed.Append(quads);
  return StageIfLarge();
}

absl::Status Transaction::Add(const Batch& quads) {
  if (quads.rows == 0) return absl::OkStatus();
  RETURN_IF_ERROR(context_.catalog.database().CheckRoomToGrow());
  step_.added.Append(quads);
  return StageIfLarge();
}

absl::Status Transaction::StageIfLarge() {
  RETURN_IF_ERROR(cancellation_->status());
  if (!additions_) {
    if (step_.size() <= context_.tuning.logged_quads) return absl::OkStatus();
    RETURN_IF_ERROR(SendWaiting());
    removals_.emplace(draft_.MakeRouter(FrameKind::kStageRemovals, context_.tuning.batch_rows));
    additions_.emplace(draft_.MakeRouter(FrameKind::kStage, context_.tuning.batch_rows));
  }
  RETURN_IF_ERROR(removals_->Add(step_.removed));
  RETURN_IF_ERROR(additions_->Add(step_.added));
  step_.removed.Clear();
  step_.added.Clear();
  return absl::OkStatus();
}

absl::Status Transaction::EndStep() {
  if (removals_ && additions_) {
    RETURN_IF_ERROR(removals_->Finish());
    RETURN_IF_ERROR(additions_->Finish());
    removals_.reset();
    additions_.reset();
    changed_ = true;
    return Prepare({author_});
  }
  if (step_.size() == 0) return absl::OkStatus();
  step_.tally = tally_;
  step_.author = author_;
  waiting_quads_ += step_.size();
  waiting_.push_back(std::exchange(step_, {}));
  return waiting_quads_ > context_.tuning.logged_quads ? SendWaiting() : absl::OkStatus();
}

absl::Status Transaction::RemoveAll() {
  RETURN_IF_ERROR(SendWaiting());
  changed_ = true;
  return Prepare({.clears = true});
}

absl::Status Transaction::Expire(uint64_t time) {
  RETURN_IF_ERROR(SendWaiting());
  changed_ = true;
  return Prepare({.expiry = time});
}

void Transaction::Declare(const Prefixes& prefixes) {
  if (prefixes.empty()) return;
  std::shared_ptr<const Prefixes>& kept = draft_.version().prefixes;
  Prefixes merged = *kept;
  for (const auto& [name, iri] : prefixes) {
    if (merged.size() < kMostPrefixes || merged.contains(name)) merged[name] = iri;
  }
  if (merged == *kept) return;
  kept = std::make_shared<Prefixes>(std::move(merged));
  declared_ = true;
  undoable_ = false;
}

absl::Status Transaction::SendWaiting() {
  undoable_ = false;
  if (waiting_.empty()) return absl::OkStatus();
  changed_ = true;
  viewed_ = nullptr;
  waiting_quads_ = 0;
  RETURN_IF_ERROR(draft_.Amend(std::exchange(waiting_, {})));
  // This bounds the log, and the slaves' patches.
  const bool due = draft_.unstored() > context_.tuning.checkpoint_quads || draft_.crowds_a_slave();
  return due ? Prepare({}) : absl::OkStatus();
}

absl::Status Transaction::Prepare(const Draft::Preparation& preparation, Draft::Progress progress) {
  undoable_ = false;
  viewed_ = nullptr;
  return draft_.Prepare(preparation, *tally_, *cancellation_, progress);
}

// The terms are committed ahead, so that no cache holds text that a failure would take back.
absl::StatusOr<std::shared_ptr<const StoreVersion>> Transaction::View() {
  RETURN_IF_ERROR(SendWaiting());
  if (terms_) RETURN_IF_ERROR(terms_->Commit({}, kv::Durability::kLazy));
  terms_.reset();
  draft_.version().dictionary = context_.catalog.dictionary().latest();
  return viewed_ = std::make_shared<const StoreVersion>(draft_.version());
}

absl::StatusOr<std::shared_ptr<const StoreVersion>> Transaction::ViewWithoutWaiting() {
  if (viewed_) return viewed_;
  return View();
}

absl::StatusOr<uint64_t> Transaction::CountTriples() {
  RETURN_IF_ERROR(SendWaiting());
  return draft_.version().triples();
}

absl::StatusOr<bool> Transaction::HasLabels() {
  RETURN_IF_ERROR(SendWaiting());
  return draft_.version().record.labelled();
}

absl::StatusOr<Draft*> Transaction::BeginBulk() {
  RETURN_IF_ERROR(SendWaiting());
  changed_ = true;
  return &draft_;
}

absl::Status Transaction::EndBulk(Draft::Progress progress) { return Prepare({author_}, progress); }

absl::Status Transaction::Checkpoint() {
  RETURN_IF_ERROR(SendWaiting());
  return draft_.unstored() > 0 ? Prepare({}) : absl::OkStatus();
}

absl::Status Transaction::Sweep() {
  ASSIGN_OR_RETURN(DictionaryWriter* const terms, Terms());
  ASSIGN_OR_RETURN(TermMarks marks, draft_.MarkTerms(*cancellation_));
  draft_.version().record.set_unswept(0);
  swept_ = true;
  // A predicate that is swept gets another ID when it returns, and so another slot of the clock.
  draft_.version().clock = std::make_shared<ChangeClock>();
  return terms->Sweep(std::move(marks));
}

absl::StatusOr<uint64_t> Transaction::Commit() {
  Serve(never_, nobody_);
  RETURN_IF_ERROR(SendWaiting());
  node::StoreRecord& record = draft_.version().record;
  if (!changed_ && !swept_ && !declared_ && !draft_.staged()) return draft_.version().triples();
  // The first write is a checkpoint, so that a slave that comes back empty is told from a new one.
  if (draft_.staged() || record.checkpoint().number() == 0) RETURN_IF_ERROR(Checkpoint());
  if (changed_) record.set_version(record.version() + 1);
  RETURN_IF_ERROR(draft_.Commit(terms_.get()));
  committed_ = true;
  return draft_.version().triples();
}

}  // namespace atl
