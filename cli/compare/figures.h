#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cli/compare/comparison.h"

// What the table and the page both show.
namespace atl::cli {

struct Reading {
  double value = 0;
  std::string text;
};

// A figure of a whole trial. Less is better.
struct Figure {
  std::string_view name;
  std::string_view meaning;
  Reading (*read)(const Comparison&, const Trial&);
  double least_extent = 0;  // Of its plot, so that a small value looks small.
};

std::span<const Figure> TrialFigures();

Reading QueryTime(const QueryMeasure& measure);
Reading QueryTraffic(const QueryMeasure& measure);

// A heading, then the rows.
using Grid = std::vector<std::vector<std::string>>;

Grid TrialGrid(const Comparison& comparison);
Grid QueryGrid(const Comparison& comparison);

// Sentences on what was compared, whether the answers agree, and what the times mean.
std::string Subject(const Comparison& comparison);
std::vector<std::string> AgreementNotes(const Comparison& comparison);
std::string MethodNote(const Comparison& comparison);

}  // namespace atl::cli
