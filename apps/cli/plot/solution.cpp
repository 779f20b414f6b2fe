#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plot/plots.hpp"
#include "plot/slice.hpp"

namespace ghostmg::cli {
namespace {

constexpr Colour blue{30, 90, 190};

void draw_history(Canvas& canvas, int column, int row, const Result& result) {
  std::vector<double> decades{0};
  for (const double residual : result.history) decades.push_back(std::log10(std::max(residual, 1e-20)));
  const Range range = range_of(decades);
  const double last = std::max(5.0, static_cast<double>(result.history.size()) - 1);
  const Panel panel(canvas, column, row, {{0, last}, "iteration"},
                    {{std::floor(range.lower), std::ceil(range.upper)}, "residual", true}, false);
  panel.frame(fmt::format("{} after {} iteration{}", result.converged() ? "converged" : "not converged",
                          result.iterations, result.iterations == 1 ? "" : "s"));
  const auto point = [&](std::size_t i) { return panel.pixel(static_cast<double>(i), decades[i + 1]); };
  for (std::size_t i = 0; i < result.history.size(); ++i) {
    if (i > 0) canvas.line(point(i - 1), point(i), 2, blue);
    if (result.history.size() < 60) canvas.line(point(i), point(i), 7, blue);
  }
}

/// The curve is broken outside the domain.
void draw_curve(Canvas& canvas, const Slice& line, const Deck& deck, const Range& range) {
  const Grid& grid = deck.problem.grid;
  const double margin = 0.05 * (range.upper - range.lower);
  const Panel panel(canvas, 0, 0, {{grid.lower[0], grid.upper[0]}, deck.axes[0]},
                    {{range.lower - margin, range.upper + margin}, "u"}, false);
  line.paint_interfaces(panel);
  panel.frame("");
  std::optional<Pixel> previous;
  line.for_each_value([&](double x, double, double u, bool inside) {
    if (inside) canvas.line(previous.value_or(panel.pixel(x, u)), panel.pixel(x, u), 2, blue);
    previous = inside ? std::optional(panel.pixel(x, u)) : std::nullopt;
  });
}

std::string draw(const std::vector<Slice>& slices, const Deck& deck, const Result& result) {
  std::vector<double> values;
  for (const Slice& slice : slices)
    slice.for_each_value([&](double, double, double u, bool inside) {
      if (inside) values.push_back(u);
    });
  const Range range = range_of(values);
  const int count = static_cast<int>(slices.size());
  Canvas canvas(2 * Panel::outer_width, (count + 1) / 2 * Panel::outer_height);
  draw_history(canvas, 1, count / 2, result);
  if (deck.problem.grid.dimension == 1) {
    draw_curve(canvas, slices[0], deck, range);
    return canvas.png();
  }
  for (int i = 0; i < count; ++i) {
    const Panel panel = slices[i].panel(canvas, i % 2, i / 2, deck.axes);
    slices[i].paint(
        panel, [&](double u, int) { return colour_scale((u - range.lower) / (range.upper - range.lower)); });
    panel.frame(slices[i].title(deck.axes));
    panel.colour_bar(range, "u");
  }
  return canvas.png();
}

}  // namespace

std::string plot_solution(const Solver& solver, const Deck& deck, const Result& result) {
  const std::vector<Slice> slices = take_slices(solver, deck.problem, Quantity::solution);
  std::string png;
  deck.ranks.on_first([&] { png = draw(slices, deck, result); });
  return png;
}

}  // namespace ghostmg::cli
