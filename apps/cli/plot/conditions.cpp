#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "plot/plots.hpp"
#include "plot/slice.hpp"
#include "world.hpp"

namespace ghostmg::cli {
namespace {

/// The entry after the deck's last one stands for "no condition".
Colour colour_of(std::size_t entry, const Deck& deck) {
  constexpr std::array<Colour, 8> palette{{{20, 110, 190},
                                           {240, 170, 0},
                                           {0, 160, 110},
                                           {160, 90, 200},
                                           {90, 200, 235},
                                           {140, 100, 50},
                                           {170, 200, 40},
                                           {245, 150, 200}}};
  return entry < deck.problem.boundaries.size() ? palette[entry % palette.size()] : Colour{235, 0, 0};
}

/// Only the geometry and where each entry applies, with a last entry that takes the rest.
Problem skeleton(const Problem& problem) {
  Problem plain{problem.grid, problem.regions};
  for (int& cells : plain.grid.cells) cells = std::min(cells, plain.grid.dimension == 3 ? 160 : 600);
  for (const Boundary& boundary : problem.boundaries)
    plain.boundaries.push_back({.on = boundary.on, .where = boundary.where, .name = boundary.name});
  plain.boundaries.emplace_back();
  return plain;
}

/// The boundary as seen along an axis from one side: for each line of nodes, the first that has a condition.
class View {
 public:
  View(const Grid& grid, int axis, bool from_above)
      : grid_(grid),
        axis_(axis),
        across_(axis == 0 ? 1 : 0),
        up_(axis == 2 ? 1 : 2),
        from_above_(from_above),
        nearest_(static_cast<std::size_t>(grid.cells[across_] + 1) * (grid.cells[up_] + 1)) {}

  void add(const Index& node, int entry) {
    Seen& seen = nearest_[position(node[across_], node[up_])];
    const int depth = from_above_ ? grid_.cells[axis_] - node[axis_] : node[axis_];
    if (depth < seen.depth) seen = {depth, entry};
  }

  /// Collective.
  void merge() {
    MPI_Allreduce(MPI_IN_PLACE, nearest_.data(), static_cast<int>(nearest_.size()), MPI_2INT, MPI_MINLOC,
                  MPI_COMM_WORLD);
  }

  /// Far parts are darker.
  void draw(Canvas& canvas, const Deck& deck) const {
    const auto axis = [&](int a) { return Axis{{grid_.lower[a], grid_.upper[a]}, deck.axes[a]}; };
    const Panel panel(canvas, 2 - axis_, from_above_ ? 1 : 2, axis(across_), axis(up_), true);
    const auto node = [&](int a, double at) {
      return static_cast<int>(std::lround((at - grid_.lower[a]) / grid_.spacing(a)));
    };
    panel.for_each_pixel([&](int column, int row, double x, double y) {
      const Seen& seen = nearest_[position(node(across_, x), node(up_, y))];
      if (seen.depth <= grid_.cells[axis_])
        canvas.blend(column, row,
                     mix(colour_of(seen.entry, deck), black, 0.7 * seen.depth / grid_.cells[axis_]));
    });
    panel.frame(fmt::format("the side towards {}{}", deck.axes[axis_], from_above_ ? '+' : '-'));
  }

 private:
  struct Seen {
    int depth = std::numeric_limits<int>::max();
    int entry = 0;
  };

  std::size_t position(int i, int j) const {
    return static_cast<std::size_t>(j) * (grid_.cells[across_] + 1) + i;
  }

  Grid grid_;
  int axis_, across_, up_;
  bool from_above_;
  std::vector<Seen> nearest_;
};

void draw_legend(Canvas& canvas, Pixel at, const Deck& deck, const std::vector<int>& used) {
  constexpr std::array types{"dirichlet", "neumann", "robin", "floating"};
  const std::vector<Boundary>& boundaries = deck.problem.boundaries;
  const auto item = [&](std::size_t entry, const std::string& label) {
    canvas.line(at, {at.x + 20, at.y}, 10, colour_of(entry, deck));
    canvas.text({at.x + 36, at.y}, label, Canvas::Align::left);
    at.y += 24;
  };
  if (used.back() != 0) item(boundaries.size(), "NO CONDITION");
  for (std::size_t i = 0; i < boundaries.size(); ++i)
    item(i, fmt::format("{:.20}: {}{}", boundaries[i].name, types[static_cast<int>(boundaries[i].type)],
                        used[i] != 0 ? "" : " (nowhere)"));
}

std::string draw(const Deck& deck, const Grid& grid, const std::vector<Slice>& slices,
                 const std::vector<View>& views, const std::vector<int>& used) {
  constexpr int legend_width = 400;
  const int count = static_cast<int>(slices.size());
  Canvas canvas(count * Panel::outer_width + legend_width, count * Panel::outer_height);
  const double dot =
      std::clamp(1.2 * Panel::side / *std::max_element(grid.cells.begin(), grid.cells.end()), 4.0, 10.0);
  for (int i = 0; i < count; ++i) {
    const Panel panel = slices[i].panel(canvas, i, 0, deck.axes);
    slices[i].paint(panel, [](double) { return Colour{222, 226, 232}; });
    panel.frame(slices[i].title(deck.axes));
    slices[i].for_each_value([&](double x, double y, double entry, bool) {
      canvas.line(panel.pixel(x, y), panel.pixel(x, y), dot,
                  colour_of(static_cast<std::size_t>(entry), deck));
    });
  }
  for (const View& view : views) view.draw(canvas, deck);
  draw_legend(canvas, {count * Panel::outer_width - 60.0, 60}, deck, used);
  return canvas.png();
}

}  // namespace

std::string plot_conditions(const Deck& deck) {
  const Solver solver(MPI_COMM_WORLD, skeleton(deck.problem));
  const Grid& grid = solver.grid();
  std::vector<View> views;
  if (grid.dimension == 3)
    for (int axis = 0; axis < 3; ++axis)
      for (const bool from_above : {true, false}) views.emplace_back(grid, axis, from_above);
  std::vector<int> used(deck.problem.boundaries.size() + 1);
  scan(solver, Quantity::condition, [&](const Index& node, double entry) {
    used[static_cast<std::size_t>(entry)] = 1;
    for (View& view : views) view.add(node, static_cast<int>(entry));
  });
  MPI_Allreduce(MPI_IN_PLACE, used.data(), static_cast<int>(used.size()), MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  for (View& view : views) view.merge();
  const std::vector<Slice> slices = take_slices(solver, Quantity::condition);
  std::string png;
  on_first_rank([&] { png = draw(deck, grid, slices, views, used); });
  return png;
}

}  // namespace ghostmg::cli
