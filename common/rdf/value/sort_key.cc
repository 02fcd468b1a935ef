// A key is one byte for its class, and then:
//
//   text       its bytes, with 0 and 1 escaped as 1 1 and 1 2, and then 0
//   number     exponent | pairs of significant digits, each as 1 to 100 | 0; inverted if negative
//   exponent   one byte from 1 to 254, or else 0 or 255 and eight bytes
//   seconds    whole (8 bytes) | 0, or 1 and attoseconds (8 bytes)

#include "common/rdf/value/sort_key.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "absl/strings/ascii.h"
#include "common/base/bytes.h"
#include "common/rdf/value/floating.h"

namespace atl {
namespace {

enum class KeyClass : uint8_t {
  kError,
  kBlank,
  kIri,
  kNotANumber,
  kNegativeInfinity,
  kNegative,
  kZero,
  kPositive,
  kPositiveInfinity,
  kFalse,
  kTrue,
  kMoment,
  kDuration,
  kText,
  kOther,
};

void PutClass(KeyClass key_class, std::string& key) { key.push_back(static_cast<char>(key_class)); }

void PutSigned(int64_t value, std::string& key) {
  PutOrdered(static_cast<uint64_t>(value) ^ uint64_t{1} << 63, key);
}

void PutText(std::string_view text, std::string& key) {
  // Room for the end of a simple string's key too, which would otherwise double the allocation.
  key.reserve(key.size() + text.size() + 2);
  if (text.find('\0') == std::string_view::npos && text.find('\1') == std::string_view::npos) {
    key.append(text);
  } else {
    for (const char byte : text) {
      const bool escaped = byte == '\0' || byte == '\1';
      if (escaped) key.push_back('\1');
      key.push_back(escaped ? static_cast<char>(byte + 1) : byte);
    }
  }
  key.push_back('\0');
}

void PutSeconds(Seconds seconds, std::string& key) {
  PutSigned(seconds.whole, key);
  key.push_back(seconds.attos != 0 ? '\1' : '\0');
  if (seconds.attos != 0) PutSigned(seconds.attos, key);
}

void PutMagnitude(Digits digits, std::string& key) {
  auto exponent = static_cast<int64_t>(digits.whole.size());
  if (digits.whole.empty()) {
    exponent = -static_cast<int64_t>(digits.fraction.find_first_not_of('0'));
    digits.fraction.remove_prefix(-exponent);
  } else if (digits.fraction.empty()) {
    digits.whole = digits.whole.substr(0, digits.whole.find_last_not_of('0') + 1);
  }
  const int64_t exponent_byte = std::clamp<int64_t>(exponent + 128, 0, 255);
  key.push_back(static_cast<char>(exponent_byte));
  if (exponent_byte == 0 || exponent_byte == 255) PutSigned(exponent, key);

  const size_t count = digits.whole.size() + digits.fraction.size();
  const auto digit = [&](size_t place) {
    if (place < digits.whole.size()) return digits.whole[place] - '0';
    return place < count ? digits.fraction[place - digits.whole.size()] - '0' : 0;
  };
  for (size_t i = 0; i < count; i += 2) {
    key.push_back(static_cast<char>(digit(i) * 10 + digit(i + 1) + 1));
  }
  key.push_back('\0');
}

void PutExact(const Decimal& number, std::string& key) {
  if (number.sign() == 0) {
    PutClass(KeyClass::kZero, key);
    return;
  }
  PutClass(number.sign() < 0 ? KeyClass::kNegative : KeyClass::kPositive, key);
  const size_t start = key.size();
  Decimal::Buffer buffer;
  PutMagnitude(number.ToDigits(buffer), key);
  if (number.sign() < 0) InvertSortKey(start, key);
}

void PutFloating(double number, std::string& key) {
  if (std::isnan(number)) {
    PutClass(KeyClass::kNotANumber, key);
  } else if (std::isinf(number)) {
    PutClass(number < 0 ? KeyClass::kNegativeInfinity : KeyClass::kPositiveInfinity, key);
  } else {
    PutExact(Decimal::Parse(DecimalForm(number)).value_or(Decimal()), key);
  }
}

}  // namespace

void AppendSortKey(const Value& value, std::string& key) {
  switch (value.type) {
    case ValueType::kError:
      PutClass(KeyClass::kError, key);
      break;
    case ValueType::kBlank:
    case ValueType::kIri:
      PutClass(value.type == ValueType::kIri ? KeyClass::kIri : KeyClass::kBlank, key);
      PutText(value.text, key);
      break;
    case ValueType::kString:
    case ValueType::kTagged:
      PutClass(KeyClass::kText, key);
      PutText(value.text, key);
      for (const char letter : value.annotation) key.push_back(absl::ascii_tolower(letter));
      key.push_back('\0');
      break;
    case ValueType::kBoolean:
      PutClass(value.boolean() ? KeyClass::kTrue : KeyClass::kFalse, key);
      break;
    case ValueType::kInteger:
    case ValueType::kDecimal:
      PutExact(value.decimal(), key);
      break;
    case ValueType::kFloat:
    case ValueType::kDouble:
      PutFloating(value.floating(), key);
      break;
    case ValueType::kMoment:
      PutClass(KeyClass::kMoment, key);
      key.push_back(static_cast<char>(value.moment().kind));
      PutSeconds(value.moment().instant, key);
      break;
    case ValueType::kDuration:
      PutClass(KeyClass::kDuration, key);
      PutSigned(value.duration().months, key);
      PutSeconds(value.duration().seconds, key);
      break;
    case ValueType::kIllTyped:
    case ValueType::kOpaque:
      PutClass(KeyClass::kOther, key);
      PutText(value.annotation, key);
      PutText(value.text, key);
  }
}

void InvertSortKey(size_t start, std::string& key) {
  char* next = key.data() + start;
  char* const end = key.data() + key.size();
  for (; end - next >= 8; next += 8) {
    const uint64_t word = ~Load64(next);
    std::memcpy(next, &word, sizeof word);
  }
  for (; next < end; ++next) *next = static_cast<char>(~*next);
}

}  // namespace atl
