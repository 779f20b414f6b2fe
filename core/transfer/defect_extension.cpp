#include <ghostmg/core/transfer/defect_extension.hpp>

#include <ghostmg/core/transfer/coarse_ghosts.hpp>

namespace ghostmg::detail {
namespace {

/// Tilts the weights so that their centroid moves to the origin, which makes the average exact on linear
/// data. The shift limits the tilt where the points lie to one side.
void center_weights(std::span<const Point> places, std::vector<RowTerm>& row) {
  constexpr double shift = 0.002;
  Point mean{};
  for (std::size_t n = 0; n < row.size(); ++n) mean = mean + row[n].weight * places[n];
  Point spread[3] = {{shift, 0, 0}, {0, shift, 0}, {0, 0, shift}};
  for (std::size_t n = 0; n < row.size(); ++n)
    for (int a = 0; a < 3; ++a)
      spread[a] = spread[a] + (row[n].weight * (places[n][a] - mean[a])) * (places[n] - mean);
  const Point tilt = (-1 / dot(spread[0], cross(spread[1], spread[2]))) *
                     (mean[0] * cross(spread[1], spread[2]) + mean[1] * cross(spread[2], spread[0]) +
                      mean[2] * cross(spread[0], spread[1]));
  double worst = 1;
  for (std::size_t n = 0; n < row.size(); ++n) worst = std::max(worst, -dot(tilt, places[n] - mean));
  for (std::size_t n = 0; n < row.size(); ++n) row[n].weight *= 1 + dot(tilt, places[n] - mean) * (1 / worst);
}

}  // namespace

void extended_defect(const LocalGrid& fine, const Pieces* pieces, const Ghost& coarse, const Index& ratio,
                     double beta, std::vector<RowTerm>& row) {
  const int dim = fine.lattice.dim;
  const Lattice lattice = fine.lattice.coarsened(ratio);
  const BoundaryPoint& point = coarse.point;
  const Point m = point.cell_normal(lattice);
  Index center{};
  Index near{};
  for (int a = 0; a < dim; ++a) {
    center[a] = coarse.node[a] * ratio[a];
    near[a] = center[a] + static_cast<int>(std::lround(point.offset[a] * ratio[a]));
  }

  constexpr int most = 125;
  Point places[most];
  const Point shrink = over({1, 1, 1}, to_point(ratio));
  double total = 0;
  row.clear();
  const IndexBox box = intersect(window(near, 2, dim), window(center, margin, dim));
  for (const double radius : {1.0, 2.0}) {
    const auto offer = [&](const Index& node, const BoundaryPoint& other, std::uint8_t kind) {
      const Point place = times(to_point(minus(node, center)) + other.offset, shrink) - point.offset;
      if (dot(place, place) >= 0.99 * radius * radius || dot(other.normal, point.normal) < same_side_cosine ||
          !same_kind(other, point, beta, fine.lattice))
        return;
      const int entry = fine.layout.find(node);
      if ((fine.flags(entry) & kind) == 0) return;
      places[row.size()] = place - dot(place, m) * m;
      row.push_back({entry, 1 - norm(place) / radius});
      total += row.back().weight;
    };
    fine.ghost_numbers.for_each_in(
        box, [&](const Index& node, int n) { offer(node, fine.ghosts[n].point, flag::ghost); });
    if (pieces != nullptr)
      pieces->for_each_in(box, [&](int piece) {
        const auto facets = pieces->facets(piece);
        const auto firmest =
            std::max_element(facets.begin(), facets.end(),
                             [](const Facet& a, const Facet& b) { return a.point.k < b.point.k; });
        if (firmest != facets.end()) offer(pieces->all()[piece].node, firmest->point, flag::imposed);
      });
    if (!row.empty()) break;
  }
  for (RowTerm& term : row) term.weight *= 1 / total;
  center_weights(places, row);
  const double rescale =
      ScaledCondition(point, beta, fine.lattice).scale / ScaledCondition(point, beta, lattice).scale;
  for (RowTerm& term : row) term.weight *= rescale;
}

}  // namespace ghostmg::detail
