#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "master/service/service.h"

namespace atl {

// A load's documents, with their first bytes in memory. A load that fits is known to be small
// before it takes its turn to write, and can be run again if a transaction that it shares fails.
class ReadAhead {
 public:
  using Reader = absl::FunctionRef<absl::Status(const DocumentInfo&, ByteSource&)>;

  explicit ReadAhead(const LoadRequest& request) : request_(request) {}

  absl::Status Fill(size_t most_bytes);

  // All of the load is in memory.
  bool complete() const { return complete_; }

  // Gives `read` each document. Unless the load is complete, only once.
  absl::Status ReadAll(Reader read);

 private:
  struct Held {
    Document document;  // It has no source once all of its bytes are here.
    std::string bytes;
  };

  const LoadRequest& request_;
  std::vector<Held> held_;
  bool complete_ = false;
};

}  // namespace atl
