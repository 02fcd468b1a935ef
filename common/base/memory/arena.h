#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <string_view>
#include <vector>

namespace atl {

// Holds copies of text at stable addresses, and frees them all at once.
class TextArena {
 public:
  char* Allocate(size_t size) {
    if (size > left_) Grow(size);
    char* place = next_;
    next_ += size;
    left_ -= size;
    return place;
  }

  std::string_view Copy(std::string_view text) {
    if (text.empty()) return {};
    return {static_cast<char*>(std::memcpy(Allocate(text.size()), text.data(), text.size())),
            text.size()};
  }

  void Clear() { *this = TextArena(); }

  size_t bytes() const { return bytes_; }

 private:
  static constexpr size_t kFirstBlockBytes = 2 << 10;
  static constexpr size_t kLargestBlockBytes = 256 << 10;

  void Grow(size_t size) {
    left_ = std::max(size, std::clamp(bytes_, kFirstBlockBytes, kLargestBlockBytes));
    next_ = blocks_.emplace_back(std::make_unique_for_overwrite<char[]>(left_)).get();
    bytes_ += left_;
  }

  std::vector<std::unique_ptr<char[]>> blocks_;
  char* next_ = nullptr;
  size_t left_ = 0;
  size_t bytes_ = 0;
};

}  // namespace atl
