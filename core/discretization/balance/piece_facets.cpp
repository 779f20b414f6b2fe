// The pieces' facets: closed with the apertures, and divided among the conditions.

#include <ghostmg/core/discretization/balance/patches.hpp>
#include <ghostmg/core/discretization/balance/piece_builder.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

void PieceBuilder::write_facets() {
  result_.facets_.reserve(raw_facets_.size() + raw_facets_.size() / 16);
  std::vector<CutCell::Facet> own;
  for (const Cell& cell : cells_) {
    const auto [first, end] = result_.in_cell(cell.node);
    if (first == end) continue;
    result_.pieces_[first].first_contact = static_cast<int>(result_.contacts_.size());
    add_contacts(cell);
    for (int piece = first; piece < end; ++piece) {
      if (piece > first) result_.pieces_[piece].first_contact = static_cast<int>(result_.contacts_.size());
      own.clear();
      for (const CutCell::Facet& facet : std::span(raw_facets_).subspan(cell.facet, cell.facets))
        if (final_[cell.piece + facet.piece] == piece)
          own.push_back(facet);
        else if (facet.other >= 0 && final_[cell.piece + facet.other] == piece)
          own.emplace_back(facet).area = -1 * facet.area;
      close(cell, piece, own);
      result_.pieces_[piece].first_facet = static_cast<int>(result_.facets_.size());
      for (const CutCell::Facet& facet : own)
        if (facet.other < 0 && norm(facet.area) > least_aperture) add_facet(cell.node, facet);
    }
  }
  result_.pieces_.back().first_facet = static_cast<int>(result_.facets_.size());
  result_.pieces_.back().first_contact = static_cast<int>(result_.contacts_.size());
}

void PieceBuilder::add_contacts(const Cell& cell) {
  for (const CutCell::Facet& raw : std::span(raw_facets_).subspan(cell.facet, cell.facets)) {
    if (raw.other < 0 || norm(raw.area) <= least_aperture || final_[cell.piece + raw.piece] < 0 ||
        final_[cell.piece + raw.other] < 0)
      continue;
    const auto [normal, area] = measure(raw, lattice_);
    Point offset = raw.x;
    std::fill(offset.begin() + lattice_.dim, offset.end(), 0);
    Contact& contact = result_.contacts_.emplace_back(
        Contact{final_[cell.piece + raw.piece], final_[cell.piece + raw.other], Contact::plain,
                static_cast<float>(raw.spread), offset, normal, area});
    const auto entry = conditions_.interface_between(result_.pieces_[contact.piece].material,
                                                     result_.pieces_[contact.other].material);
    if (!entry) continue;
    contact.entry = entry->first;
    if (!entry->second) continue;
    std::swap(contact.piece, contact.other);
    contact.normal = -1 * normal;
  }
}

/// Where a curved surface grazes a face, the two cells may disagree on which of them holds it. What a piece
/// saw open and the link does not is surface, and the other way round.
void PieceBuilder::settle_grazed_faces(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets) {
  constexpr double grazing_cosine = 0.94;  // 20 degrees: a steeper surface crosses the face in a line
  for (int d = 0; d < 2 * lattice_.dim; ++d) {
    const int a = axis_of(d);
    double closed = 0;
    Point x = unit(a, 0.5 * side_of(d));
    for (const CutCell::Opening& opening : view(cell, d).openings)
      if (final_[cell.piece + opening.piece] == piece) {
        closed = opening.area;
        x = opening.centroid;
      }
    for (const Pieces::StoredLink& link : result_.links_of(piece))
      closed -= link.direction == d ? link.aperture : 0;
    if (std::abs(closed) < 4 * least_aperture) continue;

    const Point out = unit(a, side_of(d));
    const auto grazing = std::find_if(facets.begin(), facets.end(), [&](const CutCell::Facet& facet) {
      return facet.spread > 0 && dot(facet.area, out) > grazing_cosine * norm(facet.area) &&
             std::abs(facet.x[a] - x[a]) < 0.25;
    });
    if (grazing != facets.end()) {
      grazing->area = grazing->area + std::max(closed, -dot(grazing->area, out)) * out;
      continue;
    }
    const auto hit = closed > 2 * plane_tolerance
                         ? domain_.project({lattice_.position(cell.node, x), out, Domain::any_surface},
                                           4 * plane_tolerance)
                         : std::nullopt;
    if (!hit) continue;
    const Polygon face = face_of(result_.pieces_[piece].bounds(), d);
    facets.push_back({0, hit->surface, closed * out, over(hit->x - lattice_.position(cell.node), lattice_.h),
                      4 * plane_tolerance, keep_corners({&face, face.size() > 0 ? 1U : 0U})});
  }
}

/// A uniform gradient is reproduced only if a piece's apertures and facets close: sum of area n = 0. Curved
/// facets, which are approximate, take up what is left.
void PieceBuilder::close(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets) {
  settle_grazed_faces(cell, piece, facets);
  Point gap{};
  double curved = 0;
  double open = 0;
  for (const Pieces::StoredLink& link : result_.links_of(piece)) {
    gap[axis_of(link.direction)] -= side_of(link.direction) * link.aperture;
    open += link.aperture;
  }
  for (const CutCell::Facet& facet : facets) {
    gap = gap - facet.area;
    curved += facet.spread > 0 ? norm(facet.area) : 0;
  }
  // A gap as large as the facets would turn them at random; it is left, at the cost of accuracy in a
  // sliver.
  if (norm(gap) >= curved / 2) {
    result_.pieces_[piece].closed = norm(gap) <= negligible_gap * open;
    return;
  }
  for (CutCell::Facet& facet : facets)
    if (facet.spread > 0) facet.area = facet.area + norm(facet.area) / curved * gap;
}

std::pair<Point, double> measure(const CutCell::Facet& raw, const Lattice& lattice) {
  const Point& h = lattice.h;
  Point vector = over({raw.area[0], lattice.dim > 1 ? raw.area[1] : 0, lattice.dim > 2 ? raw.area[2] : 0}, h);
  // Scaled first, since the square of a tiny or a huge grid's area could leave the range.
  const double largest = std::max({std::abs(vector[0]), std::abs(vector[1]), std::abs(vector[2])});
  vector = (1 / largest) * vector;
  return {normalized(vector), raw.stretch * norm(vector) * largest * h[0] * h[1] * h[2]};
}

void PieceBuilder::add_facet(const Index& node, const CutCell::Facet& raw) {
  const auto [normal, whole_area] = measure(raw, lattice_);
  const double area = whole_area;  // a lambda cannot capture a binding
  const Surface surface{node, {lattice_.position(node, raw.x), normal, raw.surface}, raw.spread};

  const auto add = [&](std::optional<int> condition, const Hit& hit, double share,
                       const PolygonRange& corners) {
    const double size = share * norm(raw.area);
    if (!condition && size > intolerable_gap) conditions_.refuse_unmatched(hit);
    if (!condition && size > negligible_gap) note(Flaw::Kind::unmatched, node, size);
    if (!condition) return;
    Facet& facet = result_.facets_.emplace_back(
        Facet{conditions_.point(*condition, hit, node), share * area, static_cast<float>(raw.spread),
              share < 1, corners.first, corners.count, share < 1 ? -1 : raw.first_normal});
    if (facet.point.k == BoundaryPoint::dirichlet || *condition == BoundaryPoint::on_axis) return;
    if (const BoundaryField& k = conditions_.boundaries()[*condition].k; k.may_jump())
      facet.point.k =
          surface_mean(domain_, lattice_, {node, hit, raw.spread}, result_.polygons(facet), k.may_jump(),
                       [&](const Hit& at) { return conditions_.point(*condition, at, node).k; });
  };
  if (is_one_patch(conditions_, raw.surface))
    return add(conditions_.match(surface.middle), surface.middle, 1, raw.polygons);
  const std::vector<Patch> patches =
      split_into_patches(domain_, conditions_, surface,
                         result_.polygons({{}, 0, 0, false, raw.polygons.first, raw.polygons.count}));
  for (const Patch& patch : patches)
    add(patch.condition, patch.middle, patch.share,
        patches.size() == 1 ? raw.polygons : keep_corners(patch.polygons));
}

}  // namespace ghostmg::detail
