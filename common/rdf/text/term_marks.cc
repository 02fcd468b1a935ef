#include "common/rdf/text/term_marks.h"

#include <bit>

#include "common/base/bytes.h"

namespace atl {

uint64_t TermMarks::Count() const {
  uint64_t count = 0;
  for (const std::string& bits : bits_) {
    for (const char byte : bits) count += std::popcount(static_cast<uint8_t>(byte));
  }
  return count;
}

std::string TermMarks::Encode() const {
  std::string encoded;
  for (const std::string& bits : bits_) PutSized(bits, encoded);
  return encoded;
}

absl::Status TermMarks::AddEncoded(std::string_view encoded) {
  ByteReader in(encoded);
  for (std::string& bits : bits_) {
    const std::string_view more = in.Sized();
    if (more.size() > bits.size()) bits.resize(more.size());
    for (size_t i = 0; i < more.size(); ++i) bits[i] = static_cast<char>(bits[i] | more[i]);
  }
  return in.ok() ? absl::OkStatus() : absl::InternalError("a set of terms is damaged");
}

}  // namespace atl
