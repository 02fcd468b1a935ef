#include "master/api/grpc/messages/spare_messages.h"

#include "common/base/status.h"

namespace atl::api {
namespace {

// The API numbers the kinds in our order, from 1.
static_assert(v1::SpareKind_MAX == kSpareKindNames.size());

v1::SpareKind NumberOf(size_t kind) { return static_cast<v1::SpareKind>(kind + 1); }

bool IsKind(int number) { return number >= 1 && number <= v1::SpareKind_MAX; }

template <typename Message>
void AddKinds(const SpareKinds& kinds, Message& message) {
  for (size_t kind = 0; kind < kinds.size(); ++kind) {
    if (kinds[kind]) message.add_kinds(NumberOf(kind));
  }
}

template <typename Message>
SpareKinds KindsOf(const Message& message) {
  SpareKinds kinds;
  for (const int number : message.kinds()) {
    if (IsKind(number)) kinds.set(number - 1);
  }
  return kinds;
}

}  // namespace

v1::SetSpareSpaceRequest ToMessage(const SpareSettings& settings) {
  v1::SetSpareSpaceRequest message;
  if (settings.budget_bytes) message.set_budget_bytes(*settings.budget_bytes);
  if (settings.kinds) AddKinds(*settings.kinds, message);
  return message;
}

absl::StatusOr<SpareSettings> FromMessage(const v1::SetSpareSpaceRequest& message) {
  for (const int number : message.kinds()) {
    if (!IsKind(number))
      return absl::InvalidArgumentError(Cat("the kind of structure ", number, " is unknown"));
  }
  SpareSettings settings;
  if (message.has_budget_bytes()) settings.budget_bytes = message.budget_bytes();
  if (!message.kinds().empty()) settings.kinds = KindsOf(message);
  return settings;
}

v1::SpareStatus ToMessage(const SpareStatus& status) {
  v1::SpareStatus message;
  message.set_budget_bytes(status.budget_bytes);
  message.set_used_bytes(status.used_bytes);
  AddKinds(status.kinds, message);
  message.set_hops(status.hops);
  message.set_settled(status.settled);
  message.set_built(status.built);
  message.set_evicted(status.evicted);
  message.set_retired(status.retired);
  message.set_saved_seconds(status.saved_seconds);
  for (const SpareStructure& structure : status.structures) {
    v1::SpareStructure& entry = *message.add_structures();
    entry.set_id(structure.id);
    entry.set_kind(NumberOf(static_cast<size_t>(structure.kind)));
    entry.set_description(structure.description);
    entry.set_bytes(structure.bytes);
    entry.set_uses(structure.uses);
    entry.set_saved_seconds(structure.saved_seconds);
    entry.set_pinned(structure.pinned);
  }
  return message;
}

SpareStatus FromMessage(const v1::SpareStatus& message) {
  SpareStatus status{.budget_bytes = message.budget_bytes(),
                     .used_bytes = message.used_bytes(),
                     .kinds = KindsOf(message),
                     .hops = message.hops(),
                     .settled = message.settled(),
                     .built = message.built(),
                     .evicted = message.evicted(),
                     .retired = message.retired(),
                     .saved_seconds = message.saved_seconds()};
  for (const v1::SpareStructure& entry : message.structures()) {
    if (!IsKind(entry.kind())) continue;
    status.structures.push_back({.id = entry.id(),
                                 .kind = static_cast<SpareKind>(entry.kind() - 1),
                                 .description = entry.description(),
                                 .bytes = entry.bytes(),
                                 .uses = entry.uses(),
                                 .saved_seconds = entry.saved_seconds(),
                                 .pinned = entry.pinned()});
  }
  return status;
}

}  // namespace atl::api
