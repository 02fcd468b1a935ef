#pragma once

#include "absl/status/statusor.h"
#include "partition/cover.h"

namespace atl {

// The min-cut cover. Partitions the graph of the new resources, weighed by their triples, with an
// edge for each quad that links two resources by anything but rdf:type. Old resources pull their
// new neighbours towards them. The same quads in the same order give the same result.
//
// One scan of the quads is enough if the graph fits in the task's memory. If not, it partitions a
// sample of the edges between runs of consecutive resources, and up to three more scans move single
// resources to their neighbours. It takes 9 bytes a new resource beyond the task's memory.
absl::StatusOr<PlacementResult> PlaceByLinks(const PlacementTask& task, Arrivals& arrivals);

}  // namespace atl
