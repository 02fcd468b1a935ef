#include "master/visibility/stamped_dump.h"

#include <array>

#include "common/base/status.h"
#include "common/rdf/backup/stamped_graph.h"
#include "common/rdf/write/row_pacer.h"
#include "master/cluster/version_scan.h"

namespace atl {
namespace {

constexpr size_t kGraphColumn = 3;
constexpr size_t kStampColumn = 4;

class StampedRows {
 public:
  StampedRows(Catalog& catalog, ResultSink& sink) : catalog_(catalog), sink_(sink) {}

  absl::Status Push(const Batch& stored) {
    return pacer_.Write(stored.rows, [&](size_t begin, size_t count, TextArena& arena) {
      ResultRows rows = {.size = count};
      for (size_t i = 0; i < texts_.size(); ++i) {
        texts_[i].resize(count);
        RETURN_IF_ERROR(catalog_.dictionary().texts().Resolve(
            {stored.columns[i].data() + begin, count}, arena, texts_[i]));
        rows.columns.emplace_back(texts_[i]);
      }
      RETURN_IF_ERROR(WrapGraphs(stored, begin, arena));
      return sink_.Rows(rows);
    });
  }

 private:
  absl::Status WrapGraphs(const Batch& stored, size_t begin, TextArena& arena) {
    std::vector<TermView>& graphs = texts_[kGraphColumn];
    for (size_t i = 0; i < graphs.size(); ++i) {
      const auto repeats = [&](size_t column) {
        return stored.columns[column][begin + i] == stored.columns[column][begin + i - 1];
      };
      if (i > 0 && repeats(kGraphColumn) && repeats(kStampColumn)) {
        graphs[i] = graphs[i - 1];
        continue;
      }
      const uint64_t stamp = Bits(stored.columns[kStampColumn][begin + i]);
      ASSIGN_OR_RETURN(const std::string label, catalog_.labels().TextOf(LabelOf(stamp)));
      backup::Wrap({TimeOf(stamp), backup::EncodeLabel(label), graphs[i]}, iri_);
      graphs[i] = TermView::Iri(arena.Copy(iri_));
    }
    return absl::OkStatus();
  }

  Catalog& catalog_;
  ResultSink& sink_;
  RowPacer pacer_{kStampColumn};
  std::array<std::vector<TermView>, kStampColumn> texts_;
  std::string iri_;
};

}  // namespace

absl::Status DumpStamped(Catalog& catalog, Cluster& cluster, const Access& access,
                         absl::Duration retention, const Cancellation& cancellation,
                         ResultSink& sink) {
  ASSIGN_OR_RETURN(const VersionScan scan, VersionScan::Open(catalog, cluster));
  if (scan.version().record.labelled() && !access.trusted())
    return absl::PermissionDeniedError(
        "the store has labels, so a backup needs a token with the authorisation *");
  const uint64_t since = EarliestTime(retention);
  RETURN_IF_ERROR(sink.Begin({ResultKind::kDataset}));
  StampedRows rows(catalog, sink);
  RETURN_IF_ERROR(
      scan.ScanChanges(nullptr, cancellation, [&](const Batch& /*removed*/, const Batch& stored) {
        Selection live;
        for (uint32_t row = 0; row < stored.rows; ++row) {
          if (TimeOf(Bits(stored.columns[kStampColumn][row])) >= since) live.push_back(row);
        }
        if (live.size() == stored.rows) return rows.Push(stored);
        Batch kept(stored.columns.size());
        kept.Append(stored, live);
        return rows.Push(kept);
      }));
  return sink.End();
}

absl::Status Unstamper::Add(std::span<const QuadView> quads) {
  plain_.assign(quads.begin(), quads.end());
  stamps_.clear();
  for (QuadView& quad : plain_) {
    const backup::StampedGraph stamped =
        backup::Unwrap(quad.graph).value_or(backup::StampedGraph{now_, "", quad.graph});
    ASSIGN_OR_RETURN(const LabelId label, Intern(stamped.coded_label));
    stamps_.push_back(TermId{MakeStamp(label, stamped.time)});
    quad.graph = stamped.graph;
  }
  return sink_.Add(plain_);
}

absl::StatusOr<LabelId> Unstamper::Intern(std::string_view coded) {
  if (coded.empty()) return kNoLabel;
  if (const auto known = known_.find(ToAbsl(coded)); known != known_.end()) return known->second;
  ASSIGN_OR_RETURN(const std::string text, backup::DecodeLabel(coded));
  ASSIGN_OR_RETURN(const Label label, Label::Parse(text));
  ASSIGN_OR_RETURN(const LabelId id, labels_.Intern(label));
  return known_[std::string(coded)] = id;
}

}  // namespace atl
