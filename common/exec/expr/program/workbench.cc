#include "common/exec/expr/program/workbench.h"

namespace atl {
namespace {

constexpr bool IsLoaded(TermId id) { return id == kUnbound || IsInline(id) || IsHandle(id); }

}  // namespace

void Workbench::Start(std::span<const Column> columns, size_t first_row, size_t rows) {
  columns_ = columns;
  first_row_ = first_row;
  rows_ = rows;
}

absl::Status Workbench::Finish() {
  absl::Status status = scratch_.status();
  scratch_.Clear();
  passing_.clear();
  resolved_text_.Clear();
  for (Column& column : loaded_columns_) column.clear();
  return status;
}

Operand Workbench::LoadColumn(size_t column, Rows rows) {
  if (loaded_columns_.size() <= column) loaded_columns_.resize(columns_.size());
  Column& loaded = loaded_columns_[column];
  if (loaded.empty()) {
    const TermId* first = columns_[column].data() + first_row_;
    loaded.assign(first, first + rows_);
  }
  Load(loaded.data(), rows);
  return Operand::OfColumn(loaded.data());
}

void Workbench::Load(TermId* ids, Rows rows) {
  ids_.clear();
  for (const uint32_t row : rows) {
    if (IsLoaded(ids[row])) continue;
    // Joins repeat an ID in neighbouring rows. They share a handle, and so a function's result.
    if (ids_.empty() || ids_.back() != ids[row]) ids_.push_back(ids[row]);
    ids[row] = MakeId(kPassingTag, passing_.size() + ids_.size() - 1);
  }
  if (ids_.empty()) return;
  views_.resize(ids_.size());
  if (scratch_.Running()) scratch_.Fail(terms_->Resolve(ids_, resolved_text_, views_));
  if (!scratch_.status().ok()) {
    passing_.resize(passing_.size() + ids_.size());
    return;
  }
  for (size_t i = 0; i < ids_.size(); ++i) passing_.push_back(Value::Of(views_[i], ids_[i]));
}

TermId Workbench::Store(const Value& value) {
  if (value.is_error()) return kUnbound;
  if (const TermId id = KnownId(value); IsInline(id)) return id;
  passing_.push_back(value);
  return MakeId(kPassingTag, passing_.size() - 1);
}

TermId Workbench::Keep(const TermView& term, TermId id) {
  if (!term.bound()) return kUnbound;
  if (IsInline(id)) return id;
  kept_.push_back(Value::Of({term.kind, kept_text_.Copy(term.value), kept_text_.Copy(term.datatype),
                             kept_text_.Copy(term.language)},
                            id));
  return MakeId(kKeptTag, kept_.size() - 1);
}

TermId Workbench::Keep(TermId loaded) {
  if (TagOf(loaded) != kPassingTag) return loaded;
  const Value& value = passing_[PayloadOf(loaded)];
  if (!scratch_.Admits(kept_text_.bytes() + value.text.size())) return kUnbound;
  return Keep(Spell(value, scratch_.arena()), value.id);
}

void Workbench::Intern(std::span<TermId> ids) {
  std::vector<Value*> unknown;
  views_.clear();
  const auto value_of = [this](TermId id) -> Value& {
    return (TagOf(id) == kKeptTag ? kept_ : passing_)[PayloadOf(id)];
  };
  for (const TermId id : ids) {
    if (!IsHandle(id)) continue;
    Value& value = value_of(id);
    if (value.id != kUnbound || (!unknown.empty() && unknown.back() == &value)) continue;
    unknown.push_back(&value);
    views_.push_back(Spell(value, scratch_.arena()));
  }
  if (!unknown.empty()) {
    ids_.resize(unknown.size());
    if (scratch_.Running()) scratch_.Fail(terms_->Intern(views_, ids_));
    if (!scratch_.status().ok()) return;
    for (size_t i = 0; i < unknown.size(); ++i) unknown[i]->id = ids_[i];
  }
  for (TermId& id : ids) {
    if (IsHandle(id)) id = value_of(id).id;
  }
}

}  // namespace atl
