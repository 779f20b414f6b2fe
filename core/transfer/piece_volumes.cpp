#include <ghostmg/core/transfer/piece_volumes.hpp>

namespace ghostmg::detail {

namespace {

/// Those of an entry, in a list that is sorted by entry.
template <class Item>
std::span<const Item> items_of(const std::vector<Item>& items, int entry) {
  const auto first = std::lower_bound(items.begin(), items.end(), entry,
                                      [](const Item& item, int at) { return item.entry < at; });
  return {first, std::find_if(first, items.end(), [&](const Item& item) { return item.entry != entry; })};
}

}  // namespace

PieceVolumes::PieceVolumes(const Fluxes& fluxes)
    : fluxes_(fluxes),
      grid_(fluxes.grid),
      inverse_scale_(1 / fluxes.coefficients.row_scale(lattice())),
      is_uniform_(fluxes.coefficients.beta_at.empty()),
      has_plain_cells_(fluxes.coefficients.is_isotropic() && !lattice().axisymmetric),
      piece_(size(), Space::host),
      occupied_(unite(grid_.piece_nodes(grid_.stored()), grid_.inside)),
      next_to_imposed_(size()),
      has_bonds_(size()) {
  // Where a cell's pieces share an entry, the first one counts.
  for (int piece = static_cast<int>(fluxes.pieces.all().size()); piece-- > 0;)
    if (const int entry = fluxes.pieces.all()[piece].entry; entry >= 0) piece_[entry] = piece;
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
  const auto find_joints = [&](const Items& part, std::vector<std::pair<Joint, double>>& found) {
    for (const Piece& piece : part.of(fluxes.pieces.all()))
      if (piece.number == 1)
        for (Joint& joint : joints_of(fluxes, fluxes.pieces.in_cell(piece.node))) {
          const double conductance = two_point_conductance(fluxes, joint);
          found.emplace_back(std::move(joint), conductance);
        }
  };
  fluxes.threads().stream<std::pair<Joint, double>>(
      fluxes.pieces.divide(), find_joints, [&](const auto& found) { add_joint(found.first, found.second); });
  const auto by_entry = [](const auto& a, const auto& b) { return a.entry < b.entry; };
  std::stable_sort(feeds_.begin(), feeds_.end(), by_entry);
  std::stable_sort(bonds_.begin(), bonds_.end(), by_entry);
}

// A piece with a given value is a sink for the other.
void PieceVolumes::add_joint(const Joint& joint, double conductance) {
  const auto [first, second] = std::minmax(joint.piece, joint.other);
  const int entry = fluxes_.pieces.all()[first].entry;
  const int other = fluxes_.pieces.all()[second].entry;

  const auto weight = static_cast<float>(conductance * inverse_scale_);
  const int a = largest_axis(joint.normal);
  if (grid_.balances(entry) && grid_.balances(other)) {
    const double across = conductance / joint.area * lattice().h[a];
    bonds_.push_back(
        {entry, other, weight, std::min({relative(across), conductivity(entry), conductivity(other)})});
    has_bonds_[entry] = true;
  } else if (grid_.balances(entry) || grid_.balances(other)) {
    const int own = grid_.balances(entry) ? entry : other;
    const bool forwards = own == fluxes_.pieces.all()[joint.piece].entry;
    feeds_.push_back(
        {own, entry + other - own, 2 * a + ((joint.normal[a] > 0) == forwards ? 1 : 0), weight, 0});
    next_to_imposed_[own] = true;
  }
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
  const double beta = fluxes_.conductivities.between(imposed.entry, link.other.entry, a);
  const double sink = fluxes_.shape_factor(imposed, link) * beta * inverse_scale_ /
                      (fraction + beta / (point.k * lattice().h[a]));
  const double value =
      ScaledCondition(point, fluxes_.coefficients.beta_by_axis(imposed.entry), lattice()).value;
  feeds_.push_back({link.other.entry, imposed.entry, opposite(link.direction), static_cast<float>(sink),
                    static_cast<float>(sink / value)});
  next_to_imposed_[link.other.entry] = true;
}

std::span<const PieceVolumes::Feed> PieceVolumes::feeds_of(int entry) const {
  return items_of(feeds_, entry);
}

std::span<const PieceVolumes::Bond> PieceVolumes::bonds_of(int entry) const {
  return has_bonds_[entry] ? items_of(bonds_, entry) : std::span<const Bond>();
}

double PieceVolumes::conductance(const Index& node, int entry, int direction) const {
  const double h = lattice().h[axis_of(direction)];
  return lattice().row_weight(node) * fluxes_.coefficients.beta_along(entry, axis_of(direction)) *
         inverse_scale_ / (h * h);
}

Sinks PieceVolumes::sinks(const Index& node, int entry) const {
  const Volume own = volume(node, entry);
  Sinks result;
  result.reaction =
      static_cast<float>(fluxes_.size(own) * fluxes_.coefficients.reaction_of(entry) * inverse_scale_);
  if (next_to_imposed_[entry])
    for (const Feed& feed : feeds_of(entry)) result.boundary[feed.direction] += feed.sink;
  for (const Facet& facet : fluxes_.pieces.facets(own.piece))
    if (const BoundaryPoint& point = facet.point; point.k > 0) {
      const int a = largest_axis(point.normal);
      result.boundary[2 * a + (point.normal[a] > 0 ? 1 : 0)] += static_cast<float>(
          fluxes_.area(node, facet) * fluxes_.wall(own, facet).gain * point.k * inverse_scale_);
    }
  return result;
}

}  // namespace ghostmg::detail
