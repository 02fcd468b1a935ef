#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "common/rdf/read/input/text_input.h"
#include "common/rdf/read/reader.h"
#include "common/rdf/read/text/chunk.h"

namespace atl {

struct NumberedChunk {
  uint64_t number = 0;
  Chunk chunk;
  std::optional<SyntaxFault> fault;  // If set, the text cannot be parsed, for this reason.
};

// Cuts a text into chunks for a fixed set of takers, reading straight into each one's own buffer.
// Not thread-safe, but a chunk's text stays valid until its taker's next turn.
class Chunker {
 public:
  Chunker(TextInput& input, Dialect dialect, const ReadOptions& options, size_t takers)
      : input_(input), dialect_(dialect), options_(options), takers_(takers) {}

  bool done() const { return done_; }
  uint64_t next_number() const { return next_number_; }

  // Requires !done(). Gives up, with Cancelled, if `stop` is set between two reads.
  absl::StatusOr<NumberedChunk> Next(size_t taker, const std::atomic<bool>& stop);

 private:
  // Unlike a string, it leaves its spare room unset.
  struct Buffer {
    std::unique_ptr<char[]> bytes;
    size_t size = 0;
    size_t capacity = 0;

    std::string_view text() const { return {bytes.get(), size}; }
    void Reserve(size_t wanted);
  };

  struct Taker {
    Buffer buffer;
    std::vector<std::string> missed_directives;
  };

  absl::Status Fill(Buffer& buffer, size_t target, const std::atomic<bool>& stop);
  size_t FindCut(const Taker& taker, Chunk& chunk);
  std::optional<SyntaxFault> FaultOfUncut(std::string_view text) const;

  TextInput& input_;
  Dialect dialect_;
  const ReadOptions& options_;
  std::vector<Taker> takers_;
  std::string carried_;  // What followed the last cut.
  Excerpt open_graph_;
  uint64_t offset_ = 0;
  uint64_t next_number_ = 0;
  bool input_ended_ = false;
  bool done_ = false;
};

}  // namespace atl
