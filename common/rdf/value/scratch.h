#pragma once

#include <cstddef>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "common/base/memory/arena.h"
#include "common/base/threads/cancellation.h"

namespace atl {

inline constexpr size_t kMostComputedTextBytes = size_t{1} << 30;

// Holds the text of computed values, and the first failure that must end the query. What is
// computed after a failure is safe to use, but means nothing.
class Scratch {
 public:
  // `cancellation` may be null.
  explicit Scratch(const Cancellation* cancellation = nullptr) : cancellation_(cancellation) {}

  // Whether `size` more bytes are within the limit. If not, this is a failure.
  bool Admits(size_t size) {
    if (arena_.bytes() + size > kMostComputedTextBytes) [[unlikely]] {
      Fail(absl::ResourceExhaustedError(
          "an expression computes more than the limit of 1 GiB of text for one batch of rows"));
    }
    return status_.ok();
  }

  std::string_view Copy(std::string_view text) {
    return Admits(text.size()) ? arena_.Copy(text) : std::string_view();
  }

  // For text that is short, or that Admits allowed.
  TextArena& arena() { return arena_; }

  void Fail(absl::Status failure) { status_.Update(std::move(failure)); }

  // Whether to go on: nothing has failed, and the query is not cancelled.
  bool Running() {
    if (cancellation_ != nullptr && cancellation_->cancelled()) [[unlikely]] {
      Fail(cancellation_->status());
    }
    return status_.ok();
  }

  const absl::Status& status() const { return status_; }

  // Forgets the text and the failure.
  void Clear() {
    arena_.Clear();
    status_ = absl::OkStatus();
  }

 private:
  const Cancellation* cancellation_;
  TextArena arena_;
  absl::Status status_;
};

}  // namespace atl
