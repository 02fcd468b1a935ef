// The hashes, and the functions that draw on chance: RAND, UUID, STRUUID and BNODE.

#include <openssl/evp.h>
#include <openssl/rand.h>

#include <array>
#include <cmath>
#include <memory>
#include <string>

#include "absl/strings/escaping.h"
#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/exec/expr/functions/function.h"

namespace atl {
namespace {

constexpr size_t kUuidBytes = 16;

std::string Hex(std::string_view bytes) { return absl::BytesToHexString(ToAbsl(bytes)); }

std::string_view AsText(const unsigned char* bytes, size_t size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

ScalarFunction MakeHash(const char* name) {
  const std::shared_ptr<EVP_MD> algorithm(EVP_MD_fetch(nullptr, name, nullptr), EVP_MD_free);
  return [name, algorithm](Arguments arguments, Scratch& scratch) {
    if (arguments[0].type != ValueType::kString) return Value();
    const std::string_view text = arguments[0].text;
    std::array<unsigned char, EVP_MAX_MD_SIZE> digest;
    unsigned size = 0;
    if (algorithm == nullptr ||
        EVP_Digest(text.data(), text.size(), digest.data(), &size, algorithm.get(), nullptr) != 1) {
      scratch.Fail(absl::FailedPreconditionError(Cat("this node's OpenSSL cannot compute ", name)));
      return Value();
    }
    return Value::String(scratch.Copy(Hex(AsText(digest.data(), size))));
  };
}

// OpenSSL's generator, drawn from in blocks, since each call to it is slow.
class RandomBytes {
 public:
  // Valid until the next call.
  std::string_view Take(size_t size, Scratch& scratch) {
    if (left_ < size) {
      if (RAND_bytes(block_.data(), static_cast<int>(block_.size())) != 1) {
        scratch.Fail(absl::InternalError("this node's OpenSSL has no source of random numbers"));
      }
      left_ = block_.size();
    }
    left_ -= size;
    return AsText(block_.data() + left_, size);
  }

 private:
  std::array<unsigned char, 512> block_{};
  size_t left_ = 0;
};

Value Rand(RandomBytes& random, Arguments, Scratch& scratch) {
  constexpr int kBits = 53;
  const uint64_t bits = Load64(random.Take(sizeof(uint64_t), scratch).data()) >> (64 - kBits);
  return Value::Floating(ValueType::kDouble, std::ldexp(static_cast<double>(bits), -kBits));
}

// Version 4 of RFC 4122.
std::string NewUuid(RandomBytes& random, Scratch& scratch) {
  std::string bytes(random.Take(kUuidBytes, scratch));
  bytes[6] = static_cast<char>((bytes[6] & 0x0f) | 0x40);
  bytes[8] = static_cast<char>((bytes[8] & 0x3f) | 0x80);
  std::string text = Hex(bytes);
  for (const size_t place : {8, 13, 18, 23}) text.insert(place, "-");
  return text;
}

Value Uuid(RandomBytes& random, Arguments, Scratch& scratch) {
  return Value::Iri(scratch.Copy(Cat("urn:uuid:", NewUuid(random, scratch))));
}

Value StrUuid(RandomBytes& random, Arguments, Scratch& scratch) {
  return Value::String(scratch.Copy(NewUuid(random, scratch)));
}

// Stored labels start with "b". A second argument is an integer that names the solution.
Value Bnode(RandomBytes& random, Arguments arguments, Scratch& scratch) {
  if (arguments.size() == 0) {
    return Value::Blank(scratch.Copy(Cat("r", Hex(random.Take(kUuidBytes, scratch)))));
  }
  const Value& name = arguments[0];
  const Value& solution = arguments[1];
  if (name.type != ValueType::kString || solution.type != ValueType::kInteger) return {};
  if (!scratch.Admits(name.text.size() * 2)) return {};
  return Value::Blank(scratch.Copy(Cat("s", solution.decimal().ToString(), "x", Hex(name.text))));
}

ScalarFunction WithChance(Value (*function)(RandomBytes&, Arguments, Scratch&)) {
  return
      [function, random = std::make_shared<RandomBytes>()](Arguments arguments, Scratch& scratch) {
        return function(*random, arguments, scratch);
      };
}

}  // namespace

ScalarFunction MakeCryptoFunction(Function function) {
  switch (function) {
    case Function::kMd5:
      return MakeHash("MD5");
    case Function::kSha1:
      return MakeHash("SHA1");
    case Function::kSha256:
      return MakeHash("SHA256");
    case Function::kSha384:
      return MakeHash("SHA384");
    case Function::kSha512:
      return MakeHash("SHA512");
    case Function::kRand:
      return WithChance(Rand);
    case Function::kUuid:
      return WithChance(Uuid);
    case Function::kStrUuid:
      return WithChance(StrUuid);
    case Function::kBnode:
      return WithChance(Bnode);
    default:
      return {};
  }
}

}  // namespace atl
