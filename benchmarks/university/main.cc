#include <charconv>
#include <cstdio>
#include <optional>
#include <string_view>

#include "benchmarks/university/university.h"

namespace {

constexpr char kUsage[] = R"(Usage: benchmarks/generate TRIPLES [SEED]

Writes invented universities to standard output, as N-Triples. TRIPLES is a number
such as 50000, 500K, 10M or 1G. The output ends with the department that reaches
it, and a department has about 8,000 triples. One SEED always gives the same data.

Queries for it are in benchmarks/university/queries.
)";

std::optional<uint64_t> ParseCount(std::string_view text) {
  uint32_t count = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  const std::string_view unit = text.substr(rest - text.data());
  if (error != std::errc()) return std::nullopt;
  if (unit.empty()) return count;
  if (unit == "K" || unit == "k") return count * uint64_t{1'000};
  if (unit == "M" || unit == "m") return count * uint64_t{1'000'000};
  if (unit == "G" || unit == "g") return count * uint64_t{1'000'000'000};
  return std::nullopt;
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view first = argc > 1 ? argv[1] : "";
  if (first == "-h" || first == "--help") return std::fputs(kUsage, stdout) < 0 ? 1 : 0;
  const std::optional<uint64_t> wanted = ParseCount(first);
  const std::optional<uint64_t> seed = ParseCount(argc > 2 ? argv[2] : "0");
  if (!wanted || !seed || argc > 3) {
    std::fputs(kUsage, stderr);
    return 2;
  }
  std::string text;
  for (uint64_t department = 0, triples = 0; triples < *wanted; ++department) {
    text.clear();
    triples += atl::university::WriteDepartment(*seed, department, text);
    if (std::fwrite(text.data(), 1, text.size(), stdout) < text.size() ||
        std::fflush(stdout) != 0) {
      std::perror("generate: cannot write");
      return 1;
    }
  }
  return 0;
}
