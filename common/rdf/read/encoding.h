#pragma once

#include <iconv.h>

#include <memory>
#include <string>
#include <string_view>
#include <type_traits>

#include "absl/status/statusor.h"

namespace atl {

// A whole small text, such as a query, as UTF-8 with no byte-order mark. `encoding` is any name
// that iconv knows; a byte-order mark overrules it. Text in neither is InvalidArgument,
// "line:column: cause".
absl::StatusOr<std::string> DecodeText(std::string_view bytes, std::string_view encoding = {});

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// The encoding to convert from, or nothing for UTF-8: what the first bytes show by a byte-order
// mark or by their zeros, else `declared`.
std::string ChooseEncoding(std::string_view head, std::string_view declared);

// The cause to report for `text`, which starts with a byte that is not UTF-8.
std::string NotUtf8Cause(std::string_view text);

// How that ends.
inline constexpr std::string_view kEncodingAdvice =
    ", or name its encoding, as in --encoding latin1";

// Converts to UTF-8, piece by piece.
class Transcoder {
 public:
  static absl::StatusOr<Transcoder> From(std::string_view encoding);

  // Appends what it can convert, and leaves in `bytes` a last character that is not whole, which is
  // an error if these are the `last` bytes. On failure `out` has the text before the fault.
  absl::Status Convert(std::string_view& bytes, bool last, std::string& out);

 private:
  using Handle = std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)>;

  Transcoder(iconv_t handle, std::string_view encoding)
      : handle_(handle, iconv_close), encoding_(encoding) {}

  Handle handle_;
  std::string encoding_;
};

}  // namespace atl
