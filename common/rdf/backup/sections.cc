#include "common/rdf/backup/sections.h"

#include <xxhash.h>

#include "common/base/bytes.h"

namespace atl::backup {

uint64_t ChecksumChain::Add(std::string_view section) {
  last_ = XXH3_64bits_withSeed(section.data(), section.size(), last_);
  return last_;
}

std::string ChecksumChain::Seal(SectionKind kind, std::string_view payload) {
  std::string section(1, static_cast<char>(kind));
  PutOrdered(payload.size(), section);
  section.append(payload);
  PutOrdered(Add(section), section);
  return section;
}

}  // namespace atl::backup
