#include "slave/replica/remote_terms.h"

#include "common/net/message.h"
#include "common/rdf/term_codec.h"

namespace atl {
namespace {

constexpr size_t kMostRememberedBytes = size_t{4} << 20;
constexpr size_t kEntryOverhead = 64;

TermView CopyTerm(std::string_view encoded, TextArena& arena) {
  ByteReader in(arena.Copy(encoded));
  return GetTerm(in);
}

absl::Status ShortReply() { return absl::InternalError("the master answered for too few terms"); }

}  // namespace

absl::Status RemoteTerms::Resolve(std::span<const TermId> ids, TextArena& arena,
                                  std::span<TermView> terms) {
  RETURN_IF_ERROR(session_.ResolveStored(ids, arena, terms));
  node::Numbers request;
  std::vector<size_t> asked;
  std::unique_lock lock(mutex_);
  for (size_t i = 0; i < ids.size(); ++i) {
    if (TagOf(ids[i]) != Tag::kLocal) continue;
    if (const auto known = local_terms_.find(ids[i]); known != local_terms_.end()) {
      terms[i] = CopyTerm(known->second, arena);
    } else {
      request.add_numbers(Bits(ids[i]));
      asked.push_back(i);
    }
  }
  if (asked.empty()) return absl::OkStatus();
  lock.unlock();
  request.set_query(query_);
  ASSIGN_OR_RETURN(
      const node::Texts reply,
      Parse<node::Texts>(
          session_.master().Call(FrameKind::kFetchLocals, request.SerializeAsString())->Wait()));
  if (reply.texts_size() != request.numbers_size()) return ShortReply();
  lock.lock();
  auto row = asked.begin();
  for (const std::string& encoded : reply.texts()) {
    terms[*row] = CopyTerm(encoded, arena);
    Remember(encoded);
    local_terms_[ids[*row++]] = encoded;
  }
  return absl::OkStatus();
}

absl::Status RemoteTerms::Intern(std::span<const TermView> terms, std::span<TermId> ids) {
  node::Texts request;
  std::vector<size_t> asked;
  std::string encoded;
  std::unique_lock lock(mutex_);
  for (size_t i = 0; i < terms.size(); ++i) {
    if (const std::optional<TermId> id = IdWithoutLookup(terms[i])) {
      ids[i] = *id;
      continue;
    }
    encoded.clear();
    PutTerm(terms[i], encoded);
    if (const auto known = ids_.find(encoded); known != ids_.end()) {
      ids[i] = known->second;
    } else {
      request.add_texts(encoded);
      asked.push_back(i);
    }
  }
  if (asked.empty()) return absl::OkStatus();
  lock.unlock();
  request.set_query(query_);
  ASSIGN_OR_RETURN(
      const node::Numbers reply,
      Parse<node::Numbers>(
          session_.master().Call(FrameKind::kIntern, request.SerializeAsString())->Wait()));
  if (reply.numbers_size() != request.texts_size()) return ShortReply();
  lock.lock();
  for (int i = 0; i < reply.numbers_size(); ++i) {
    Remember(request.texts(i));
    ids_[request.texts(i)] = ids[asked[i]] = TermId{reply.numbers(i)};
  }
  return absl::OkStatus();
}

void RemoteTerms::Remember(const std::string& encoded) {
  if (remembered_bytes_ > kMostRememberedBytes) {
    local_terms_.clear();
    ids_.clear();
    remembered_bytes_ = 0;
  }
  remembered_bytes_ += encoded.size() + kEntryOverhead;
}

}  // namespace atl
