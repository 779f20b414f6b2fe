#include <ghostmg/core/discretization/balance/locate.hpp>

namespace ghostmg::detail {

namespace {

/// Of a cell's pieces of one material, or of any, that which the point lies least outside of, judged by its
/// box and its nearest facet or contact.
std::optional<Volume> volume_in_cell(const Pieces& pieces, const LocalGrid& grid, const Index& node,
                                     const Point& offset, std::optional<int> material) {
  const auto suits = [&](int entry) {
    return entry >= 0 && (!material || grid.material_of(entry) == *material);
  };
  const auto [first, end] = pieces.in_cell(node);
  if (const int entry = grid.layout.find(node); first == end)
    return (grid.flags(entry) & flag::inside) != 0 && suits(entry)
               ? std::optional(Volume{node, entry, Volume::whole})
               : std::nullopt;
  std::optional<Volume> best;
  double least = 0;
  for (int piece = first; piece < end; ++piece) {
    double height = 0;
    double nearest = std::numeric_limits<double>::max();
    const auto look = [&](const Point& at, const Point& normal) {
      if (norm(offset - at) >= nearest) return;
      nearest = norm(offset - at);
      height = dot(offset - at, normalized(times(normal, grid.lattice.h)));
    };
    for (const Facet& facet : pieces.facets(piece)) look(facet.point.offset, facet.point.normal);
    for (const Contact& contact : pieces.contacts({first, end}))
      if (contact.piece == piece || contact.other == piece)
        look(contact.offset, (contact.piece == piece ? 1 : -1) * contact.normal);
    const double outside = std::max(height, 0.0) + norm(offset - clamp(offset, pieces.all()[piece].bounds()));
    if (!suits(pieces.all()[piece].entry) || (best && outside >= least)) continue;
    best = pieces.volume(piece);
    least = outside;
  }
  return best;
}

}  // namespace

std::optional<Volume> locate_volume(const Pieces& pieces, const LocalGrid& grid, const Domain& domain,
                                    const Index& home, const Point& offset) {
  const Lattice& lattice = grid.lattice;
  Index node = home;
  for (int a = 0; a < lattice.dim; ++a) node[a] += static_cast<int>(std::floor(offset[a] + 0.5));
  const auto from = [&](const Index& other) { return offset - to_point(minus(other, home)); };
  const auto find = [&](std::optional<int> material) {
    std::optional<Volume> volume = volume_in_cell(pieces, grid, node, from(node), material);
    if (volume) return volume;
    // The point's own cell may have no piece, if it holds only a cap that was left out.
    for_each_node(window(home, 1, lattice.dim), [&](const Index& other) {
      if (norm(from(other)) >= (volume ? norm(from(volume->node)) : lattice.dim)) return;
      if (const auto found = volume_in_cell(pieces, grid, other, from(other), material)) volume = found;
    });
    return volume;
  };
  // A grain of a material may be too small to have a piece.
  const auto volume = find(domain.material_at(lattice.position(home, offset)));
  return volume || grid.materials.empty() ? volume : find(std::nullopt);
}

}  // namespace ghostmg::detail
