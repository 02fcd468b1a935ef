#include "master/write/load/quad_encoder.h"

#include <bit>

#include "common/base/status.h"
#include "common/rdf/value/inline_id.h"

namespace atl {
namespace {

bool SameResource(const TermView& left, const TermView& right) {
  return left.kind == right.kind && left.value == right.value;
}

}  // namespace

QuadEncoder::QuadEncoder(DictionaryWriter& dictionary, const TermView& graph, Consumer consumer)
    : dictionary_(dictionary),
      graph_(graph),
      consumer_(std::move(consumer)),
      seed_(dictionary.seed()) {}

absl::Status QuadEncoder::Add(std::span<const QuadView> quads) {
  RETURN_IF_ERROR(CheckGraphs(quads));
  quads_seen_ += quads.size();
  remembered_.resize(std::min(std::bit_ceil(quads_seen_), kMostRemembered));
  lookups_.clear();
  waiting_.clear();
  repeats_.clear();
  batch_.rows = quads.size();
  auto& columns = batch_.columns;
  for (Column& column : columns) column.resize(quads.size());
  for (size_t row = 0; row < quads.size(); ++row) {
    const QuadView& quad = quads[row];
    if (row > 0 && SameResource(quad.subject, quads[row - 1].subject)) {
      repeats_.push_back(&columns[0][row]);
    } else {
      Encode(quad.subject, columns[0][row]);
    }
    Encode(quad.predicate, columns[1][row]);
    Encode(quad.object, columns[2][row]);
    if (!quad.graph.bound() && !graph_.bound()) {
      columns[3][row] = kUnbound;
    } else if (row > 0 && SameResource(quad.graph, quads[row - 1].graph)) {
      repeats_.push_back(&columns[3][row]);
    } else {
      Encode(quad.graph.bound() ? quad.graph : graph_, columns[3][row]);
    }
  }
  RETURN_IF_ERROR(dictionary_.Encode(lookups_));
  for (size_t i = 0; i < lookups_.size(); ++i) {
    const TermLookup& lookup = lookups_[i];
    *waiting_[i] = lookup.id;
    Remembered(lookup.fingerprint) = {lookup.fingerprint, lookup.id};
  }
  for (TermId* cell : repeats_) cell[0] = cell[-1];
  return consumer_(batch_);
}

absl::Status QuadEncoder::CheckGraphs(std::span<const QuadView> quads) const {
  if (!confined_source_) return absl::OkStatus();
  for (const QuadView& quad : quads) {
    if (!quad.graph.bound() || SameResource(quad.graph, graph_)) continue;
    return absl::InvalidArgumentError(
        Cat(*confined_source_, ": a statement is in the graph ", ToNTriples(quad.graph),
            ", and this request writes only ",
            graph_.bound() ? ToNTriples(graph_) : "the default graph"));
  }
  return absl::OkStatus();
}

void QuadEncoder::Encode(const TermView& term, TermId& cell) {
  if (!term.datatype.empty()) {
    if (const std::optional<TermId> id = EncodeInline(term)) {
      cell = *id;
      return;
    }
  }
  const Fingerprint fingerprint =
      FingerprintOf(term, term.kind == TermKind::kBlank ? blank_seed_ : seed_);
  const FingerprintEntry& entry = Remembered(fingerprint);
  if (entry.fingerprint == fingerprint) {
    cell = entry.id;
  } else {
    lookups_.push_back({fingerprint, &term});
    waiting_.push_back(&cell);
  }
}

}  // namespace atl
