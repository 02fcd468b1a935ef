#include "master/cluster/label_table.h"

#include "absl/time/clock.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr char kLabelPrefix = 'V';  // And its number, in the records space.
constexpr size_t kMostJudged = 256;

}  // namespace

uint64_t EarliestTime(absl::Duration age) {
  if (age == absl::InfiniteDuration()) return 0;
  return std::max<int64_t>(absl::ToUnixSeconds(absl::Now() - age), 0);
}

absl::Status LabelTable::Recover() {
  return database_.Scan(kv::Space::kRecords, kLabelPrefix, [this](std::string_view text) {
    absl::StatusOr<Label> label = Label::Parse(text);
    if (!label.ok()) return absl::DataLossError("a visibility label is damaged");
    Add(*std::move(label));
    return absl::OkStatus();
  });
}

void LabelTable::Add(Label label) {
  const std::string& text = labels_.emplace_back(std::move(label)).text();
  ids_[text] = labels_.size();
  empty_ = false;
}

absl::StatusOr<LabelId> LabelTable::Intern(const Label& label) {
  if (label.text().empty()) return kNoLabel;
  const std::lock_guard lock(mutex_);
  if (const auto known = ids_.find(label.text()); known != ids_.end()) return known->second;
  if (labels_.size() == kMostLabels)
    return absl::InvalidArgumentError(
        Cat("a store takes at most ", kMostLabels, " different labels"));
  kv::Changes changes;
  changes.Put(kv::Space::kRecords, kv::Key(kLabelPrefix, labels_.size() + 1), label.text());
  RETURN_IF_ERROR(database_.Write(changes, kv::Durability::kLazy));
  Add(label);
  return labels_.size();
}

absl::StatusOr<std::string> LabelTable::TextOf(LabelId id) const {
  if (id == kNoLabel) return std::string();
  const std::lock_guard lock(mutex_);
  if (id > labels_.size())
    return absl::DataLossError("a triple has a label that the master does not know");
  return labels_[id - 1].text();
}

absl::StatusOr<std::shared_ptr<const Sight>> LabelTable::SightOf(const Access& access,
                                                                 absl::Duration max_age) {
  const uint64_t since = EarliestTime(max_age);
  if (empty_ && since == 0 && !access.claimed) return nullptr;
  ASSIGN_OR_RETURN(const Authorisations held, access.InEffect());
  Sight sight;
  if (!empty_ && !held.contains(kEveryAuthorisation)) {
    const std::lock_guard lock(mutex_);
    if (judged_.size() == kMostJudged && !judged_.contains(held)) judged_.erase(judged_.begin());
    Judged& judged = judged_[held];
    while (judged.labels < labels_.size()) {
      if (labels_[judged.labels++].IsSatisfiedBy(held)) judged.sight.Allow(judged.labels);
    }
    sight = judged.sight;
  }
  sight.since = since;
  return sight == Sight() ? nullptr : std::make_shared<const Sight>(std::move(sight));
}

}  // namespace atl
