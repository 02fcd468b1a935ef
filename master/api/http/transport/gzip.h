#pragma once

#include <zlib.h>

#include <memory>
#include <string>
#include <string_view>

namespace atl {

// Compresses one stream at zlib's fastest level.
class GzipEncoder {
 public:
  // Null if the client's Accept-Encoding does not ask for gzip, or if memory is short.
  static std::unique_ptr<GzipEncoder> IfAccepted(std::string_view accept_encoding);

  GzipEncoder() = default;
  ~GzipEncoder() { deflateEnd(&stream_); }
  GzipEncoder(const GzipEncoder&) = delete;
  GzipEncoder& operator=(const GzipEncoder&) = delete;

  // Holds nothing back: a reader can decode all of `text` from what this returns, which is valid
  // until the next call.
  std::string_view Compress(std::string_view text, bool last);

 private:
  z_stream stream_{};
  std::string compressed_;
};

}  // namespace atl
