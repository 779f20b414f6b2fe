#include <ghostmg/core/discretization/pointwise/ghost_rows.hpp>

#include <bit>
#include <numeric>
#include <utility>

#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {
namespace {

/// Like fit_weights for the value at the origin, but the quadratic passes through the first datum, the value
/// at `given`, and weighs nodes the more the nearer they are to that. A node all but on the boundary then
/// takes the boundary's value, as it does under an upwind block.
std::optional<std::vector<double>> pinned_weights(std::vector<Datum> data, const Point& given) {
  Functional target = moments(-1 * given);
  target[0] = data[0].precision = 0;
  for (Datum& datum : std::span(data).subspan(1)) {
    const Point x{datum.moments[1], datum.moments[2], datum.moments[3]};
    datum = {moments(x - given), datum.precision * (dot(x, x) + 0.5) / (dot(x - given, x - given) + 1e-3)};
    datum.moments[0] = 0;
  }
  auto weights = fit_weights(data, target, 2);
  if (weights) weights->front() = 1 - std::accumulate(weights->begin(), weights->end(), 0.0);
  return weights;
}

}  // namespace

void GhostRows::low_order(const Ghost& ghost, std::vector<RowTerm>& row) const {
  if (least_squares(ghost, 1, row)) return;
  const ScaledCondition scaled = condition(ghost);
  const double slope = norm(scaled.slope);
  row = {{grid_->layout.find(ghost.node), scaled.value + slope},
         {grid_->layout.find(neighbour(ghost.node, std::countr_zero(ghost.links))), -slope}};
}

std::optional<BlockRow<double>> GhostRows::upwind_block(const Ghost& ghost, std::vector<RowTerm>& row) const {
  const LocalGrid& grid = *grid_;
  const ScaledCondition scaled = condition(ghost);
  BlockRow<double> block{{}, {}, {}, scaled.value};
  Index corner = ghost.node;
  for (int a = 0; a < grid.lattice.dim; ++a) {
    const double offset = ghost.point.offset[a];
    const double lean = std::abs(ghost.point.normal[a]) > 1e-12 ? -ghost.point.normal[a] : offset;
    if (offset * lean < 0 && std::abs(offset) > 0.1) return std::nullopt;
    if (lean < 0) corner[a] -= 2;
    block.place[a] = ghost.node[a] - corner[a] + offset;
    block.slope[a] = std::abs(scaled.slope[a]) > 1e-13 ? scaled.slope[a] : 0;
  }

  row.clear();
  bool sound = true;
  int last = -1;
  for_each_weight(block, [&](int line, int i, double weight) {
    const Index node = plus(corner, {i, line % 3, line / 3});
    if (std::exchange(last, line) != line)
      block.line[line] = grid.layout.line(node[1], node[2], corner[0], corner[0] + 3) + corner[0];
    const int entry = block.line[line] + i;
    row.push_back({entry, weight});
    if (grid.flags(entry) == flag::inside || node == ghost.node) return;
    const Ghost* other = grid.flags(entry) == flag::ghost ? grid.ghost_at(node) : nullptr;
    sound = sound && other != nullptr && dot(other->point.normal, ghost.point.normal) >= edge_cosine;
  });
  return sound ? std::optional(block) : std::nullopt;
}

// The ghost's value is extrapolated from the condition and from inside nodes alone, so it always weighs in
// its own row; the row is then scaled to stand for the condition.
bool GhostRows::least_squares(const Ghost& ghost, int degree, std::vector<RowTerm>& row) const {
  // The sum of the weights' sizes is 7 for a quadratic extrapolated by a whole cell in 1D. Twice that marks a
  // fit that the nodes hardly settle. A fit through the boundary value is judged relative to that value's
  // weight.
  constexpr double largest_amplification = 16;
  constexpr double largest_pinned_amplification = 4;
  constexpr double least_condition_weight = 0.02;  // the row is divided by it
  const LocalGrid& grid = *grid_;
  std::vector<Index> seeds;
  for (int d = 0; d < grid.directions(); ++d)
    if (ghost.serves(d) && grid.is(neighbour(ghost.node, d), flag::inside))
      seeds.push_back(neighbour(ghost.node, d));
  std::vector<Index> nodes;
  grid.same_side(ghost.node, seeds, window(ghost.node, margin, grid.lattice.dim), nodes);
  const auto place = [&](const Index& node) { return to_point(minus(node, ghost.node)); };

  for (const double radius : {3.1, 4.5}) {  // three layers of nodes; then the window's corners too
    std::vector<Datum> data{boundary_datum(ghost.point.offset, condition(ghost))};
    row = {{grid.layout.find(ghost.node), -1}};
    for (const Index& node : nodes)
      if (norm(place(node)) <= radius) {
        data.push_back(node_datum(place(node)));
        row.push_back({grid.layout.find(node), 0});
      }
    const auto accept = [&](const std::optional<std::vector<double>>& weights, bool pinned) {
      if (!weights || weights->front() < (pinned ? 1 : least_condition_weight)) return false;
      double amplification = 0;
      for (std::size_t i = 0; i < row.size(); ++i) {
        amplification += std::abs((*weights)[i]);
        row[i].weight = (i == 0 ? 1 : -(*weights)[i]) / weights->front();
      }
      return amplification <=
             (pinned ? largest_pinned_amplification * weights->front() : largest_amplification);
    };
    const bool pins = grid.finest && degree == 2 && ghost.point.is_dirichlet();
    if (pins && accept(pinned_weights(data, ghost.point.offset), true)) return true;
    if (accept(fit_weights(data, moments({}), degree), false)) return true;
  }
  return false;
}

double GhostRows::relaxation_step(const Ghost& ghost, const std::vector<RowTerm>& row) const {
  const LocalGrid& grid = *grid_;
  const int own = grid.layout.find(ghost.node);
  double direct = 0;
  for (const RowTerm& term : row)
    if (term.entry == own)
      direct += term.weight;
    else if (grid.flags(term.entry) == flag::ghost)
      direct += 0.25 * std::abs(term.weight);

  double through_inside = 0;
  for (int d = 0; d < grid.directions(); ++d) {
    if (!ghost.serves(d)) continue;
    const Index node = neighbour(ghost.node, d);
    const int entry = grid.layout.find(node);
    const auto term =
        std::find_if(row.begin(), row.end(), [&](const RowTerm& t) { return t.entry == entry; });
    if (term != row.end() && !grid.irregular(entry))
      through_inside += term->weight * inside_.link(node, opposite(d)) / inside_.diagonal(node);
  }
  return 1 / (direct + 1.5 * std::max(through_inside, 0.0));
}

}  // namespace ghostmg::detail
