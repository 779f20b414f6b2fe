#include <ghostmg/core/transfer/piece_volumes.hpp>

namespace ghostmg::detail {

PieceVolumes::PieceVolumes(const Fluxes& fluxes)
    : fluxes_(fluxes),
      grid_(fluxes.grid),
      scale_(fluxes.coefficients.row_scale(lattice())),
      occupied_(unite(grid_.piece_nodes(grid_.stored()), grid_.inside)),
      next_to_imposed_(size()) {
  for (const Ghost& ghost : grid_.ghosts)
    if (const int entry = grid_.layout.find(ghost.node); (grid_.flags(entry) & flag::ghost) != 0)
      for (int d = 0; d < grid_.directions(); ++d)
        if (const int other = grid_.layout.find(neighbour(ghost.node, d));
            (grid_.flags(other) & (flag::inside | flag::piece)) == flag::inside)
          add_feed({ghost.node, entry, Volume::whole}, {{{}, other, Volume::whole}, d, 1, {}}, ghost.point);

  for (int piece = 0; piece < std::ssize(fluxes.pieces.all()); ++piece) {
    const Volume imposed = fluxes.pieces.volume(piece);
    if ((grid_.flags(imposed.entry) & flag::imposed) == 0) continue;
    fluxes.pieces.for_each_link(imposed, [&](const Link& link) {
      // The wall that the link leads to most squarely.
      const Facet* wall = nullptr;
      const auto facing = [&](const Facet& facet) {
        return -side_of(link.direction) * facet.point.normal[axis_of(link.direction)];
      };
      for (const Facet& facet : fluxes.pieces.facets(piece))
        if (fluxes.is_imposed(imposed, facet) && (wall == nullptr || facing(facet) > facing(*wall)))
          wall = &facet;
      if (grid_.balances(link.other.entry)) add_feed(imposed, link, wall->point);
    });
  }
  std::stable_sort(feeds_.begin(), feeds_.end(),
                   [](const Feed& a, const Feed& b) { return a.entry < b.entry; });
}

// The link's resistance, stretched or shortened to end at the wall's plane, in series with a Robin wall's
// own.
void PieceVolumes::add_feed(const Volume& imposed, const Link& link, const BoundaryPoint& point) {
  constexpr double least_cosine = 0.2;  // a link that runs along the wall ends at the imposed node
  const int a = axis_of(link.direction);
  const Point m = point.cell_normal(lattice());
  const double along = -side_of(link.direction) * m[a];
  const double fraction =
      along > least_cosine ? std::clamp(1 + dot(point.offset, m) / along, least_fraction, 2.0) : 1;
  const double beta = fluxes_.conductivities.between(imposed.entry, link.other.entry).beta;
  const double sink =
      fluxes_.shape_factor(imposed, link) * beta / scale_ / (fraction + beta / (point.k * lattice().h[a]));
  const double value = ScaledCondition(point, fluxes_.coefficients.beta_of(imposed.entry), lattice()).value;
  feeds_.push_back({link.other.entry, imposed.entry, opposite(link.direction), static_cast<float>(sink),
                    static_cast<float>(sink / value)});
  next_to_imposed_[link.other.entry] = true;
}

std::span<const PieceVolumes::Feed> PieceVolumes::feeds_of(int entry) const {
  const auto before = [](const Feed& feed, int at) { return feed.entry < at; };
  const auto first = std::lower_bound(feeds_.begin(), feeds_.end(), entry, before);
  return {first, std::find_if(first, feeds_.end(), [&](const Feed& feed) { return feed.entry != entry; })};
}

Volume PieceVolumes::volume(const Index& node, int entry) const {
  if ((grid_.flags(entry) & flag::piece) == 0) return {node, entry, Volume::whole};
  int piece = fluxes_.pieces.in_cell(node).first;
  while (fluxes_.pieces.all()[piece].entry != entry) ++piece;
  return {node, entry, piece};
}

double PieceVolumes::mass(const Index& node, int entry) const {
  constexpr double least = 1e-12;  // so that a sliver alone still has a centre
  return std::max(fluxes_.size(volume(node, entry)), least);
}

double PieceVolumes::conductance(const Index& node, int entry, int direction) const {
  const double h = lattice().h[axis_of(direction)];
  return lattice().row_weight(node) * fluxes_.coefficients.beta_of(entry) / (h * h * scale_);
}

Sinks PieceVolumes::sinks(const Index& node, int entry) const {
  const Volume own = volume(node, entry);
  Sinks result;
  result.reaction = static_cast<float>(fluxes_.size(own) * fluxes_.coefficients.reaction_of(entry) / scale_);
  if (next_to_imposed_[entry])
    for (const Feed& feed : feeds_of(entry)) result.boundary[feed.direction] += feed.sink;
  for (const Facet& facet : fluxes_.pieces.facets(own.piece))
    if (const BoundaryPoint& point = facet.point; point.k > 0) {
      const int a = largest_axis(point.normal);
      result.boundary[2 * a + (point.normal[a] > 0 ? 1 : 0)] +=
          static_cast<float>(fluxes_.area(node, facet) * fluxes_.wall(own, facet).gain * point.k / scale_);
    }
  return result;
}

}  // namespace ghostmg::detail
