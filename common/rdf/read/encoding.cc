#include "common/rdf/read/encoding.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

using std::string_view_literals::operator""sv;

// UTF-32LE comes before UTF-16LE, whose mark starts its own.
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kMarks = {{
    {kByteOrderMark, ""},
    {"\xFF\xFE\0\0"sv, "UTF-32LE"},
    {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"},
    {"\xFE\xFF", "UTF-16BE"},
}};

// Our languages all start with ASCII, whose padding shows the width and order of wider encodings.
std::string_view EncodingShownByZeros(std::string_view head) {
  std::string pattern;
  for (const char byte : head.substr(0, 4)) {
    const bool is_text = absl::ascii_isprint(byte) || absl::ascii_isspace(byte);
    pattern.push_back(byte == 0 ? '0' : (is_text ? 'a' : '?'));
  }
  if (pattern == "a000") return "UTF-32LE";
  if (pattern == "000a") return "UTF-32BE";
  if (pattern.starts_with("a0")) return "UTF-16LE";
  if (pattern.starts_with("0a")) return "UTF-16BE";
  return {};
}

absl::Status FailAfter(std::string_view text, std::string_view cause) {
  const TextPosition position = PositionAfter(text);
  return absl::InvalidArgumentError(Cat(position.line, ":", position.column, ": ", cause));
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string_view bytes, std::string_view encoding) {
  std::string text;
  absl::Status converted;
  if (const std::string source = ChooseEncoding(bytes, encoding); source.empty()) {
    text = bytes;
  } else {
    ASSIGN_OR_RETURN(Transcoder transcoder, Transcoder::From(source));
    converted = transcoder.Convert(bytes, /*last=*/true, text);
  }
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  if (!converted.ok()) return FailAfter(text, ToStd(converted.message()));
  if (const size_t valid = ValidUtf8Length(text); valid < text.size()) {
    const std::string_view view = text;
    return FailAfter(view.substr(0, valid), NotUtf8Cause(view.substr(valid)));
  }
  return text;
}

std::string ChooseEncoding(std::string_view head, std::string_view declared) {
  for (const auto& [mark, encoding] : kMarks) {
    if (head.starts_with(mark)) return std::string(encoding);
  }
  const std::string name = absl::AsciiStrToUpper(ToAbsl(declared));
  const std::string_view shown = EncodingShownByZeros(head);
  if (shown.starts_with(name) || name == "UTF-8" || name == "UTF8") return std::string(shown);
  return name == "LATIN-1" ? "LATIN1" : name;
}

std::string NotUtf8Cause(std::string_view text) {
  return Cat("the byte ", QuoteForMessage(text.substr(0, 1)),
             " is not UTF-8: the text may be Latin-1 (ISO-8859-1) or Windows-1252. Save it as "
             "UTF-8",
             kEncodingAdvice);
}

absl::StatusOr<Transcoder> Transcoder::From(std::string_view encoding) {
  // iconv ignores odd bytes in a name, and a suffix such as //IGNORE would let it drop characters.
  const auto is_plain = [](char byte) { return absl::ascii_isprint(byte) && byte != '/'; };
  if (std::ranges::all_of(encoding, is_plain)) {
    iconv_t handle = iconv_open("UTF-8", std::string(encoding).c_str());
    if (reinterpret_cast<intptr_t>(handle) != -1) return Transcoder(handle, encoding);
  }
  return absl::InvalidArgumentError(Cat("the encoding ", QuoteForMessage(encoding),
                                        " is unknown: `iconv --list` shows the known ones"));
}

absl::Status Transcoder::Convert(std::string_view& bytes, bool last, std::string& out) {
  std::array<char, 16 << 10> piece;
  // With no input, iconv gives up a letter that it held back in case an accent followed.
  for (bool flush = last; !bytes.empty() || std::exchange(flush, false);) {
    char* input = const_cast<char*>(bytes.data());  // iconv only reads it.
    size_t input_left = bytes.size();
    char* output = piece.data();
    size_t output_left = piece.size();
    const size_t result =
        iconv(handle_.get(), bytes.empty() ? nullptr : &input, &input_left, &output, &output_left);
    const int error = result == static_cast<size_t>(-1) ? errno : 0;
    out.append(piece.data(), output);
    bytes.remove_prefix(bytes.size() - input_left);
    if (error == EINVAL && !last) break;
    if (error != 0 && error != E2BIG) {
      return absl::InvalidArgumentError(Cat("the text here is not valid ", encoding_));
    }
  }
  return absl::OkStatus();
}

}  // namespace atl
