#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "common/base/memory/arena.h"
#include "common/rdf/write/result_sink.h"

namespace atl {

// Turns the parts of a results document, in the order that a parser meets them, into the calls that
// a sink expects. Solutions that come before the head wait for it.
class ResultBuilder {
 public:
  explicit ResultBuilder(ResultSink& sink) : sink_(sink) {}

  absl::Status AddVariable(std::string_view name);
  void EndHead() { head_ended_ = true; }

  absl::Status SetBoolean(bool value);
  absl::Status BeginSolutions();

  // Copies the text. A literal may spell out xsd:string or rdf:langString.
  void Bind(std::string_view variable, const TermView& term);
  absl::Status EndSolution();

  // Call once the whole document has proved sound.
  absl::Status Finish();

 private:
  struct Binding {
    size_t row;
    std::string_view variable;
    TermView term;
  };

  absl::Status SetKind(ResultKind kind);
  absl::Status SendRows();
  absl::Status SendBatch(std::span<const Binding> bindings, size_t first_row, size_t row_count);
  size_t RowsPerBatch() const;

  ResultSink& sink_;
  ResultHeader header_;
  absl::flat_hash_map<std::string, size_t> columns_;
  bool head_ended_ = false;
  bool kind_known_ = false;
  bool begun_ = false;
  bool boolean_ = false;

  // The solutions that the sink has not seen yet.
  TextArena text_;
  std::vector<Binding> bindings_;
  size_t rows_ = 0;
};

}  // namespace atl
