#include "slave/replica/routes.h"

#include <vector>

namespace atl {

void Routes::Add(const std::shared_ptr<Link>& link, const Addressee& addressee) {
  {
    const std::lock_guard lock(mutex_);
    entries_[link.get()] = {link, addressee};
  }
  if (!link->closed() && !addressee.session->ended()) return;
  Remove(*link);
  link->Close();
}

Addressee Routes::Find(const Link& link) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(&link);
  return found == entries_.end() ? Addressee() : found->second.addressee;
}

Addressee Routes::Remove(const Link& link) {
  const std::lock_guard lock(mutex_);
  const auto removed = entries_.extract(&link);
  return removed ? removed.mapped().addressee : Addressee();
}

void Routes::CloseAll(const Session& session) {
  std::vector<std::shared_ptr<Link>> links;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [key, entry] : entries_) {
      if (entry.addressee.session.get() == &session) links.push_back(entry.link);
    }
    for (const auto& link : links) entries_.erase(link.get());
  }
  for (const auto& link : links) link->Close();
}

}  // namespace atl
