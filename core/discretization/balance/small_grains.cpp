#include <ghostmg/core/discretization/balance/small_grains.hpp>

#include <algorithm>
#include <optional>

#include <ghostmg/core/discretization/balance/small_features.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {
namespace {

bool is_among(const std::vector<Volume>& volumes, const Volume& volume) {
  return std::any_of(volumes.begin(), volumes.end(),
                     [&](const Volume& known) { return known.entry == volume.entry; });
}

/// The longest side of the box around all that a piece is linked to, if that is less than a cell. What
/// reaches a wall may be the corner of something larger, and is not counted; nor is a sliver that does not
/// close.
std::optional<double> grain_width(const Fluxes& fluxes, int piece) {
  const Pieces& pieces = fluxes.pieces;
  std::vector<Volume> parts{pieces.volume(piece)};
  Bounds box = pieces.all()[piece].bounds();
  double width = 0;
  for (std::size_t n = 0; n < parts.size(); ++n) {
    const Volume part = parts[n];
    if (part.piece == Volume::whole || !pieces.facets(part.piece).empty() || !pieces.all()[part.piece].closed)
      return std::nullopt;
    const Bounds own = pieces.all()[part.piece].bounds();
    for (int a = 0; a < fluxes.grid.lattice.dim; ++a) {
      box.lower[a] = std::min(box.lower[a], own.lower[a] + part.node[a] - parts[0].node[a]);
      box.upper[a] = std::max(box.upper[a], own.upper[a] + part.node[a] - parts[0].node[a]);
      width = std::max(width, box.upper[a] - box.lower[a]);
    }
    if (width >= resolved_width) return std::nullopt;
    pieces.for_each_link(part, [&](const Link& link) {
      if (!is_among(parts, link.other)) parts.push_back(link.other);
    });
  }
  return width;
}

/// Where a poor conductor ends at a good one. Lengths are in cells.
struct Bank {
  int good;  ///< the piece
  Point place;
  Point normal;  ///< into it
  bool curved;
};

/// Appends those of a volume, seen from the node `from`.
void add_banks(const Fluxes& fluxes, const Volume& poor, const Index& from, std::vector<Bank>& banks) {
  if (poor.piece == Volume::whole) return;
  const Pieces& pieces = fluxes.pieces;
  for (const Contact& contact : pieces.contacts(pieces.in_cell(poor.node))) {
    if (contact.piece != poor.piece && contact.other != poor.piece) continue;
    const int beyond = contact.piece + contact.other - poor.piece;
    if (fluxes.coefficients.beta_of(pieces.all()[beyond].entry) >
        sharp_contrast * fluxes.coefficients.beta_of(poor.entry))
      banks.push_back(
          {beyond, contact.offset + to_point(minus(poor.node, from)),
           (beyond == contact.other ? 1 : -1) * normalized(times(contact.normal, fluxes.grid.lattice.h)),
           contact.spread > 0});
  }
}

/// Whether the boxes around two pieces leave no gap to speak of.
bool are_adjacent(const Piece& a, const Piece& b, bool curved) {
  // In cells: what two curved surfaces are cut to, or the rounding of the boxes.
  const double negligible_gap = curved ? 2 * plane_tolerance : 1e-5;
  for (int axis = 0; axis < 3; ++axis)
    if (const auto shift = static_cast<float>(b.node[axis] - a.node[axis]);
        std::max(a.lower[axis], b.lower[axis] + shift) >
        std::min(a.upper[axis], b.upper[axis] + shift) + negligible_gap)
      return false;
  return true;
}

/// Whether one piece leads to another within a cell of `poor`, through conductors that are good beside it.
bool are_joined(const Fluxes& fluxes, const Volume& poor, int from, int to) {
  const Pieces& pieces = fluxes.pieces;
  const IndexBox near = window(poor.node, 1, fluxes.grid.lattice.dim);
  std::vector<Volume> found{pieces.volume(from)};
  const auto reach = [&](const Volume& other) {
    if (contains(near, other.node) &&
        fluxes.coefficients.beta_of(other.entry) > sharp_contrast * fluxes.coefficients.beta_of(poor.entry) &&
        !is_among(found, other))
      found.push_back(other);
  };
  for (std::size_t n = 0; n < found.size(); ++n) {
    const Volume volume = found[n];
    if (volume.piece == to) return true;
    pieces.for_each_link(volume, [&](const Link& link) { reach(link.other); });
    for (const Contact& contact : pieces.contacts(pieces.in_cell(volume.node)))
      if (contact.piece == volume.piece || contact.other == volume.piece)
        reach(pieces.volume(contact.piece + contact.other - volume.piece));
  }
  return false;
}

/// Whether a poor piece tapers to nothing between two good conductors. The flux then crowds into the tip, on
/// a scale that no grid resolves. `banks` is work space.
bool is_pinched(const Fluxes& fluxes, const Volume& poor, std::vector<Bank>& banks) {
  constexpr double one_surface = 0.5;  // the cosine between two normals of what may be the same bank
  const Pieces& pieces = fluxes.pieces;
  banks.clear();
  add_banks(fluxes, poor, poor.node, banks);
  const std::size_t own = banks.size();
  if (own == 0) return false;
  pieces.for_each_link(poor, [&](const Link& link) { add_banks(fluxes, link.other, poor.node, banks); });
  for (const Bank& a : std::span(banks).first(own))
    for (const Bank& b : banks) {
      // A curved layer's normals differ from cell to cell though it does not taper.
      const bool curved = a.curved || b.curved;
      if (dot(a.normal, b.normal) > one_surface || (curved && &b >= banks.data() + own)) continue;
      const double gap = std::abs(dot(a.place - b.place, a.normal - b.normal)) / 2;
      const double taper = norm(a.normal + b.normal);  // of the gap, over one cell
      if (taper > gap && are_adjacent(pieces.all()[a.good], pieces.all()[b.good], curved) &&
          !are_joined(fluxes, poor, a.good, b.good))
        return true;
    }
  return false;
}

}  // namespace

std::vector<SmallGrain> small_grains(const Fluxes& fluxes) {
  std::vector<SmallGrain> found;
  if (fluxes.grid.lattice.dim == 1 || fluxes.pieces.contacts().empty()) return found;
  std::vector<Bank> banks;
  fluxes.pieces.for_each_in(fluxes.grid.owned, [&](int piece) {
    const Index& node = fluxes.pieces.all()[piece].node;
    if (fluxes.pieces.contacts(fluxes.pieces.in_cell(node)).empty()) return;
    if (is_pinched(fluxes, fluxes.pieces.volume(piece), banks))
      found.push_back({SmallGrain::Kind::touch, node, 0});
    if (const auto width = grain_width(fluxes, piece))
      found.push_back({SmallGrain::Kind::grain, node, *width});
  });
  return found;
}

}  // namespace ghostmg::detail
