#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <span>
#include <string>

#include "absl/strings/ascii.h"
#include "common/exec/expression.h"
#include "common/rdf/term_source.h"
#include "common/rdf/value/inline_id.h"

namespace atl {

// A dictionary in memory that lays IDs out as a store does. Its user must link rdf_value.
class MemoryTerms final : public TermSource {
 public:
  // The term's ID. One that is neither inline nor known gets a place in the dictionary.
  TermId Store(const TermView& term) { return Find(term, /*local=*/false); }

  // The same, except that a new term gets a local ID, as one named by a query does.
  TermId Name(const TermView& term) { return Find(term, /*local=*/true); }

  // Sets every constant_id, as the planner does.
  void NameConstants(Expression& expression) {
    if (expression.function == Function::kConstant) {
      expression.constant_id = Name(expression.constant.view());
    }
    for (Expression& argument : expression.arguments) NameConstants(argument);
  }

  Term TermOf(TermId id) {
    TextArena arena;
    return Term(View(id, arena));
  }

  absl::Status Resolve(std::span<const TermId> ids, TextArena& arena,
                       std::span<TermView> terms) override {
    for (size_t i = 0; i < ids.size(); ++i) terms[i] = View(ids[i], arena);
    return absl::OkStatus();
  }

  absl::Status Intern(std::span<const TermView> terms, std::span<TermId> ids) override {
    for (size_t i = 0; i < terms.size(); ++i) ids[i] = Name(terms[i]);
    return absl::OkStatus();
  }

 private:
  TermView View(TermId id, TextArena& arena) {
    if (id == kUnbound) return {};
    if (IsInline(id)) return DecodeInline(id, arena);
    const std::lock_guard lock(mutex_);
    return terms_.at(IndexOf(id)).view();
  }

  TermId Find(const TermView& term, bool local) {
    if (!term.bound()) return kUnbound;
    if (const std::optional<TermId> id = EncodeInline(term)) return *id;
    Term key(term);
    absl::AsciiStrToLower(&key.language);
    const std::lock_guard lock(mutex_);
    const auto [entry, is_new] = ids_.try_emplace(ToNTriples(key.view()));
    if (is_new) {
      entry->second = local ? MakeId(Tag::kLocal, static_cast<uint32_t>(term.kind), terms_.size())
                            : MakeId(StoredTag(key), Annotation(key), terms_.size());
      terms_.emplace_back(term);
    }
    return entry->second;
  }

  static Tag StoredTag(const Term& term) {
    if (term.kind == TermKind::kIri) return Tag::kIri;
    if (term.kind == TermKind::kBlank) return Tag::kBlank;
    if (!term.language.empty()) return Tag::kTagged;
    return term.datatype.empty() ? Tag::kString : Tag::kTyped;
  }

  uint32_t Annotation(const Term& term) {
    if (term.language.empty() && term.datatype.empty()) return 0;
    for (uint32_t fixed = 0; fixed < kFixedDatatypes.size(); ++fixed) {
      if (kFixedDatatypes[fixed] == term.datatype) return fixed;
    }
    const auto next = static_cast<uint32_t>(kFirstStoredAnnotation + annotations_.size());
    return annotations_.try_emplace(term.language + "^" + term.datatype, next).first->second;
  }

  std::mutex mutex_;
  std::deque<Term> terms_;
  std::map<std::string, TermId> ids_;
  std::map<std::string, uint32_t> annotations_;
};

}  // namespace atl
