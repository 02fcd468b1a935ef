#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/compare/figures.h"

// SVG for the page, whose style sheet colours it by the covers' names.
namespace atl::cli {

// Safe as an element's content or an attribute's value.
std::string EscapeHtml(std::string_view text);

struct Point {
  CoverKind cover = CoverKind::kHash;
  Reading reading;
};

struct PlotRow {
  std::string label;
  std::vector<Point> points;
};

// A bar for each point, under its row's label if there are several rows. The axis reaches
// to the greatest point, or to `least_extent`.
std::string BarPlot(std::string_view title, const std::vector<PlotRow>& rows, double least_extent);

// A line for each row, with its points on a logarithmic axis. `tick` labels a power of ten. Points
// of 0 stand apart, before the axis.
std::string DotPlot(std::string_view title, const std::vector<PlotRow>& rows,
                    std::string (*tick)(double));

// The cover's mark in a DotPlot, and its name.
std::string LegendEntry(CoverKind cover);

}  // namespace atl::cli
