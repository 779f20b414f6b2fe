#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "plot/plots.hpp"
#include "plot/skeleton.hpp"
#include "plot/slice.hpp"

namespace ghostmg::cli {
namespace {

constexpr std::array<Colour, 8> palette{{{20, 110, 190},
                                         {240, 170, 0},
                                         {0, 160, 110},
                                         {160, 90, 200},
                                         {90, 200, 235},
                                         {140, 100, 50},
                                         {170, 200, 40},
                                         {245, 150, 200}}};

/// Whether the skeleton's entry is the insulated wall that a scan has by default.
bool is_scan_wall(std::size_t entry, const Deck& deck) {
  return deck.problem.scan && entry == deck.problem.boundaries.size();
}

/// Of an entry of the skeleton, whose last one stands for "no condition".
Colour colour_of(std::size_t entry, const Deck& deck) {
  if (is_scan_wall(entry, deck)) return {170, 170, 170};
  return entry < deck.problem.boundaries.size() ? palette[entry % palette.size()] : Colour{235, 0, 0};
}

/// Pale, and from the palette's other end, so that the conditions stand out. The background is grey.
Colour tint_of(std::size_t material, const Deck& deck) {
  if (material == deck.problem.materials.size()) return {222, 226, 232};
  return mix(palette[palette.size() - 1 - material % palette.size()], {255, 255, 255}, 0.45);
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
        nodes_(grid.nodes().upper),
        nearest_(static_cast<std::size_t>(nodes_[across_]) * nodes_[up_]) {}

  void add(const Index& node, int entry) {
    Seen& seen = nearest_[position(node[across_], node[up_])];
    const int depth = from_above_ ? nodes_[axis_] - 1 - node[axis_] : node[axis_];
    if (depth < seen.depth) seen = {depth, entry};
  }

  /// Collective.
  void merge(const Ranks& ranks) {
    MPI_Allreduce(MPI_IN_PLACE, nearest_.data(), static_cast<int>(nearest_.size()), MPI_2INT, MPI_MINLOC,
                  ranks.comm());
  }

  /// Far parts are darker.
  void draw(Canvas& canvas, const Deck& deck) const {
    const auto axis = [&](int a) { return Axis{{grid_.lower[a], grid_.upper[a]}, deck.axes[a]}; };
    const Panel panel(canvas, 2 - axis_, from_above_ ? 1 : 2, axis(across_), axis(up_), true);
    const auto node = [&](int a, double at) {
      const double first = grid_.position({0, 0, 0})[a];
      return std::clamp(static_cast<int>(std::lround((at - first) / grid_.spacing(a))), 0, nodes_[a] - 1);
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

  std::size_t position(int i, int j) const { return static_cast<std::size_t>(j) * nodes_[across_] + i; }

  Grid grid_;
  int axis_, across_, up_;
  bool from_above_;
  Index nodes_;
  std::vector<Seen> nearest_;
};

void draw_legend(Canvas& canvas, Pixel at, const Deck& deck, const std::vector<int>& used) {
  constexpr std::array types{"dirichlet", "neumann", "robin", "floating"};
  const std::vector<Boundary>& boundaries = deck.problem.boundaries;
  const auto item = [&](const Colour& colour, const std::string& label) {
    canvas.line(at, {at.x + 20, at.y}, 10, colour);
    canvas.text({at.x + 36, at.y}, label, Canvas::Align::left);
    at.y += 24;
  };
  if (used.back() != 0) item(colour_of(used.size() - 1, deck), "NO CONDITION");
  for (std::size_t i = 0; i < boundaries.size(); ++i)
    item(colour_of(i, deck),
         fmt::format("{:.20}: {}{}", boundaries[i].name, types[static_cast<int>(boundaries[i].type)],
                     used[i] != 0 ? "" : " (nowhere)"));
  const std::vector<std::string> names = material_names(deck.problem.materials);
  if (names.size() == 1) return;
  at.y += 24;
  // A scan has no background.
  for (std::size_t m = 0; m + (deck.problem.scan ? 1 : 0) < names.size(); ++m)
    item(tint_of(m, deck), fmt::format("{:.30}", names[m]));
}

std::string draw(const Deck& deck, const Skeleton& plain, const std::vector<Slice>& slices,
                 const std::vector<View>& views, const std::vector<int>& used) {
  const Grid& grid = plain.problem.grid;
  constexpr int legend_width = 400;
  const int count = static_cast<int>(slices.size());
  Canvas canvas(count * Panel::outer_width + legend_width, count * Panel::outer_height);
  const double dot =
      std::clamp(1.2 * Panel::side / *std::max_element(grid.cells.begin(), grid.cells.end()), 4.0, 10.0);
  for (int i = 0; i < count; ++i) {
    const Panel panel = slices[i].panel(canvas, i, 0, deck.axes);
    slices[i].paint(panel, [&](double, int material) { return tint_of(plain.materials[material], deck); });
    panel.frame(slices[i].title(deck.axes));
    slices[i].for_each_value([&](double x, double y, double entry, bool) {
      if (is_scan_wall(static_cast<std::size_t>(entry), deck)) return;  // it would cover the voxels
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
  const Skeleton plain = skeleton(deck.ranks, deck.problem);
  const Solver solver(deck.ranks.comm(), plain.problem);
  const Grid& grid = solver.grid();
  std::vector<View> views;
  if (grid.dimension == 3)
    for (int axis = 0; axis < 3; ++axis)
      for (const bool from_above : {true, false}) views.emplace_back(grid, axis, from_above);
  std::vector<int> used(plain.problem.boundaries.size());
  scan(solver, Quantity::condition, [&](const Index& node, double entry) {
    used[static_cast<std::size_t>(entry)] = 1;
    for (View& view : views) view.add(node, static_cast<int>(entry));
  });
  MPI_Allreduce(MPI_IN_PLACE, used.data(), static_cast<int>(used.size()), MPI_INT, MPI_MAX,
                deck.ranks.comm());
  for (View& view : views) view.merge(deck.ranks);
  const std::vector<Slice> slices = take_slices(solver, plain.problem, Quantity::condition);
  std::string png;
  deck.ranks.on_first([&] { png = draw(deck, plain, slices, views, used); });
  return png;
}

}  // namespace ghostmg::cli
