#include "cli/compare/plots.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

using absl::StrFormat;

constexpr double kRowHeight = 24;
constexpr double kBaseline = 4;  // From the middle of a line of text.

constexpr double kBarPlotWidth = 250;
constexpr double kBarStart = 82;
constexpr double kLongestBar = 92;

constexpr double kDotPlotWidth = 520;
constexpr double kZeroPlace = 190;
constexpr double kAxisEnd = 494;
constexpr size_t kLongestLabel = 24;

std::string ClassOf(CoverKind cover) { return std::string(CoverName(cover)); }

std::string Svg(std::string_view title, double width, double height, const std::string& content) {
  return StrFormat(R"(<svg viewBox="0 0 %g %g" role="img" aria-label="%s">%s</svg>)", width, height,
                   EscapeHtml(title), content);
}

std::string Label(double x, double y, std::string_view text, const char* style = "") {
  return StrFormat(R"(<text x="%.1f" y="%.1f" class="%s">%s</text>)", x, y + kBaseline, style,
                   EscapeHtml(text));
}

std::string Line(double x1, double y1, double x2, double y2) {
  return StrFormat(R"(<line x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f"/>)", x1, y1, x2, y2);
}

// Each cover has its own shape as well as its own colour.
std::string Mark(CoverKind cover, double x, double y, std::string_view hint) {
  const char* outline = "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0";
  if (cover == CoverKind::kHierarchical) outline = "m-3.6-3.6h7.2v7.2h-7.2z";
  if (cover == CoverKind::kMinCut) outline = "m0-5l5 5l-5 5l-5-5z";
  return StrFormat(R"(<path class="%s" d="M%.1f %.1f%s"><title>%s</title></path>)", ClassOf(cover),
                   x, y, outline, EscapeHtml(hint));
}

std::string Shortened(const std::string& label) {
  if (label.size() <= kLongestLabel) return label;
  size_t start = label.size() - kLongestLabel + 1;
  while (start < label.size() && (label[start] & 0xc0) == 0x80) ++start;
  return "…" + label.substr(start);
}

// The powers of ten around the points that are above 0.
struct LogAxis {
  explicit LogAxis(const std::vector<PlotRow>& rows) {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;
    for (const PlotRow& row : rows) {
      for (const Point& point : row.points) {
        has_zero = has_zero || point.reading.value <= 0;
        if (point.reading.value > 0) least = std::min(least, point.reading.value);
        most = std::max(most, point.reading.value);
      }
    }
    if (most <= 0) return;
    first = static_cast<int>(std::floor(std::log10(least)));
    last = std::max(first + 1, static_cast<int>(std::ceil(std::log10(most))));
  }

  double PlaceOf(double value) const {
    if (value <= 0) return kZeroPlace;
    const double start = kZeroPlace + (has_zero ? 40 : 0);
    return start + (kAxisEnd - start) * (std::log10(value) - first) / (last - first);
  }

  int first = 0;
  int last = 1;
  bool has_zero = false;
};

}  // namespace

std::string EscapeHtml(std::string_view text) {
  return absl::StrReplaceAll(EscapeLine(text),
                             {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

std::string BarPlot(std::string_view title, const std::vector<PlotRow>& rows, double least_extent) {
  double most = least_extent;
  for (const PlotRow& row : rows) {
    for (const Point& point : row.points) most = std::max(most, point.reading.value);
  }
  std::string content;
  double y = kRowHeight / 2;
  for (const PlotRow& row : rows) {
    if (rows.size() > 1) content += Label(0, std::exchange(y, y + kRowHeight), row.label, "muted");
    for (const auto& [cover, reading] : row.points) {
      const double length = std::max(1.0, most > 0 ? kLongestBar * reading.value / most : 0);
      content +=
          Cat(Label(0, y, CoverName(cover)),
              StrFormat(R"(<rect class="%s" x="%g" y="%g" width="%.1f" height="14" rx="2"/>)",
                        ClassOf(cover), kBarStart, y - 7, length),
              Label(kBarStart + length + 6, y, reading.text));
      y += kRowHeight;
    }
  }
  return Svg(title, kBarPlotWidth, y - kRowHeight / 2, content);
}

std::string DotPlot(std::string_view title, const std::vector<PlotRow>& rows,
                    std::string (*tick)(double)) {
  const LogAxis axis(rows);
  const double height = kRowHeight * static_cast<double>(rows.size() + 1);
  std::string content;
  const auto add_tick = [&](double value, const std::string& text) {
    const double x = axis.PlaceOf(value);
    content += Label(x, kRowHeight / 2, text, "muted tick") + Line(x, kRowHeight, x, height);
  };
  if (axis.has_zero) add_tick(0, "0");
  for (int power = axis.first; power <= axis.last; ++power) {
    const bool crowded = axis.last - axis.first > 5 && (power - axis.first) % 2 == 1;
    add_tick(std::pow(10, power), crowded ? "" : tick(std::pow(10, power)));
  }
  double y = kRowHeight * 1.5;
  for (const PlotRow& row : rows) {
    content += Label(0, y, Shortened(row.label)) + Line(kZeroPlace - 12, y, kAxisEnd, y);
    // Marks of equal values must not hide each other.
    double offset = -2 * static_cast<double>(row.points.size() - 1);
    for (const auto& [cover, reading] : row.points) {
      content += Mark(cover, axis.PlaceOf(reading.value), y + offset,
                      Cat(row.label, ", ", CoverName(cover), ": ", reading.text));
      offset += 4;
    }
    y += kRowHeight;
  }
  return Svg(title, kDotPlotWidth, height, content);
}

std::string LegendEntry(CoverKind cover) {
  return Cat(R"(<span><svg viewBox="0 0 12 12" aria-hidden="true">)",
             Mark(cover, 6, 6, CoverName(cover)), "</svg>", CoverName(cover), "</span>");
}

}  // namespace atl::cli
