#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

// The one rule by which the master and the slaves spend spare space.
namespace atl {

// A sum whose parts halve with each unit of time.
class Fading {
 public:
  double At(double now) const { return sum_ * std::exp2(time_ - now); }

  void Add(double amount, double now) {
    sum_ = At(now) + amount;
    time_ = now;
  }

 private:
  double sum_ = 0;
  double time_ = 0;
};

// The time, in half-lives.
double FadingTime(size_t half_life_milliseconds);

// What a structure takes, or would.
struct Claim {
  static constexpr uint64_t kLeastBytes = 4096;  // A file takes a block of the disk.

  uint64_t charge() const { return std::max(bytes, kLeastBytes); }
  double worth() const { return gain / static_cast<double>(charge()); }

  double gain = 0;  // Seconds of queries, faded.
  uint64_t bytes = 0;
};

// A candidate must be worth this many times a resident to take its place.
inline constexpr double kStabilityMargin = 2;

// The residents that must go for the candidate to fit in `budget` as one of at most `most`.
// Nothing if it does not beat them.
std::optional<std::vector<size_t>> MakeRoom(const Claim& candidate,
                                            std::span<const Claim> residents, uint64_t budget,
                                            size_t most);

// The residents that must go for the others to fit.
std::vector<size_t> Shrink(std::span<const Claim> residents, uint64_t budget);

uint64_t TotalCharge(std::span<const Claim> claims);

}  // namespace atl
