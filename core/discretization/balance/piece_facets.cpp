// The pieces' facets: closed with the apertures, and divided among the conditions.

#include <ghostmg/core/discretization/balance/patches.hpp>
#include <ghostmg/core/discretization/balance/piece_builder.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

/// Writes the facets and contacts of some cells to lists of its own.
class PieceBuilder::FacetWriter {
 public:
  explicit FacetWriter(const PieceBuilder& builder)
      : builder_(builder),
        result_(builder.result_),
        raw_(builder.raw_),
        final_(builder.final_),
        domain_(builder.domain_),
        conditions_(builder.conditions_),
        lattice_(builder.lattice_),
        borders_(conditions_) {}

  void write(const Cell& cell);
  /// Moves the lists to the result. New corners go to `later`, which is to follow the raw cells' own.
  void hand_over(std::vector<Pieces::Corner>& later);

 private:
  void add_contacts(const Cell& cell);
  void settle_grazed_faces(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets);
  void close(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets);
  void add_facet(const Index& node, const CutCell::Facet& raw);

  int raw_corners() const { return static_cast<int>(raw_.corners.size()); }
  PolygonRange keep_corners(std::span<const Polygon> polygons) {
    const PolygonRange own = add_corners(polygons, corners_);
    return {raw_corners() + own.first, own.count};
  }
  std::vector<Polygon> polygons(const PolygonRange& range) const {
    return Pieces::polygons(range.first < raw_corners()
                                ? std::span(raw_.corners).subspan(range.first, range.count)
                                : std::span(corners_).subspan(range.first - raw_corners(), range.count));
  }

  const PieceBuilder& builder_;
  Pieces& result_;
  const RawCells& raw_;
  const std::vector<int>& final_;
  const Domain& domain_;
  const Conditions& conditions_;
  const Lattice& lattice_;
  PatchBorders borders_;
  std::vector<CutCell::Facet> own_;  ///< of the piece at hand
  std::vector<int> pieces_;          ///< those written, whose positions count from the start of these lists:
  std::vector<Facet> facets_;
  std::vector<Contact> contacts_;
  std::vector<Pieces::Corner> corners_;
  std::vector<Flaw> flaws_;
};

void PieceBuilder::write_facets() {
  result_.facets_.reserve(raw_.facets.size() + raw_.facets.size() / 16);
  std::vector<Pieces::Corner> later;
  const auto write = [&](const Items& part, FacetWriter& writer) {
    for (const Cell& cell : cells_of(part)) writer.write(cell);
  };
  threads_.in_order(parts(), FacetWriter(*this), write,
                    [&](FacetWriter& writer) { writer.hand_over(later); });
  result_.pieces_.back().first_facet = static_cast<int>(result_.facets_.size());
  result_.pieces_.back().first_contact = static_cast<int>(result_.contacts_.size());
  move_to_end(later, raw_.corners);
  result_.corners_ = std::move(raw_.corners);
  result_.normals_ = std::move(raw_.normals);
}

void PieceBuilder::FacetWriter::write(const Cell& cell) {
  const auto [first, end] = result_.in_cell(cell.node);
  for (int piece = first; piece < end; ++piece) {
    pieces_.push_back(piece);
    result_.pieces_[piece].first_contact = static_cast<int>(contacts_.size());
    result_.pieces_[piece].first_facet = static_cast<int>(facets_.size());
    if (piece == first) add_contacts(cell);
    own_.clear();
    for (const CutCell::Facet& facet : std::span(raw_.facets).subspan(cell.facet, cell.facets))
      if (final_[cell.piece + facet.piece] == piece)
        own_.push_back(facet);
      else if (facet.other >= 0 && final_[cell.piece + facet.other] == piece)
        own_.emplace_back(facet).area = -1 * facet.area;
    close(cell, piece, own_);
    for (const CutCell::Facet& facet : own_)
      if (facet.other < 0 && norm(facet.area) > least_aperture) add_facet(cell.node, facet);
  }
}

void PieceBuilder::FacetWriter::hand_over(std::vector<Pieces::Corner>& later) {
  for (const int piece : pieces_) {
    result_.pieces_[piece].first_facet += static_cast<int>(result_.facets_.size());
    result_.pieces_[piece].first_contact += static_cast<int>(result_.contacts_.size());
  }
  pieces_.clear();
  for (Facet& facet : facets_)
    if (facet.first_corner >= raw_corners()) facet.first_corner += static_cast<int>(later.size());
  move_to_end(facets_, result_.facets_);
  move_to_end(contacts_, result_.contacts_);
  move_to_end(corners_, later);
  move_to_end(flaws_, result_.flaws_);
}

void PieceBuilder::FacetWriter::add_contacts(const Cell& cell) {
  for (const CutCell::Facet& raw : std::span(raw_.facets).subspan(cell.facet, cell.facets)) {
    if (raw.other < 0 || norm(raw.area) <= least_aperture || final_[cell.piece + raw.piece] < 0 ||
        final_[cell.piece + raw.other] < 0)
      continue;
    const auto [normal, area] = measure(raw, lattice_);
    Point offset = raw.x;
    std::fill(offset.begin() + lattice_.dim, offset.end(), 0);
    Contact& contact =
        contacts_.emplace_back(Contact{final_[cell.piece + raw.piece], final_[cell.piece + raw.other],
                                       Contact::plain, static_cast<float>(raw.spread), offset, normal, area});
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
void PieceBuilder::FacetWriter::settle_grazed_faces(const Cell& cell, int piece,
                                                    std::vector<CutCell::Facet>& facets) {
  constexpr double grazing_cosine = 0.94;  // 20 degrees: a steeper surface crosses the face in a line
  std::array<const CutCell::Opening*, 6> seen{};
  for (const CutCell::Opening& opening : std::span(raw_.openings).subspan(cell.opening, cell.openings))
    if (final_[cell.piece + opening.piece] == piece) seen[opening.direction] = &opening;
  std::array<double, 6> linked{};
  for (const Pieces::StoredLink& link : result_.links_of(piece)) linked[link.direction] += link.aperture;

  for (int d = 0; d < 2 * lattice_.dim; ++d) {
    const double closed = (seen[d] != nullptr ? seen[d]->area : 0) - linked[d];
    if (std::abs(closed) < 4 * least_aperture) continue;
    const int a = axis_of(d);
    const Point x = seen[d] != nullptr ? seen[d]->centroid : unit(a, 0.5 * side_of(d));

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
void PieceBuilder::FacetWriter::close(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets) {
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

void PieceBuilder::FacetWriter::add_facet(const Index& node, const CutCell::Facet& raw) {
  const auto [normal, whole_area] = measure(raw, lattice_);
  const double area = whole_area;  // a lambda cannot capture a binding
  const Surface surface{node, {lattice_.position(node, raw.x), normal, raw.surface}, raw.spread};

  const auto add = [&](std::optional<int> condition, const Hit& hit, double share,
                       const PolygonRange& corners) {
    const double size = share * norm(raw.area);
    if (!condition && size > intolerable_gap) conditions_.refuse_unmatched(hit);
    if (!condition && size > negligible_gap && contains(builder_.owned_, node))
      flaws_.push_back({Flaw::Kind::unmatched, node, size});
    if (!condition) return;
    Facet& facet = facets_.emplace_back(Facet{conditions_.point(*condition, hit, node), share * area,
                                              static_cast<float>(raw.spread), share < 1, corners.first,
                                              corners.count, share < 1 ? -1 : raw.first_normal});
    if (facet.point.k == BoundaryPoint::dirichlet || *condition == BoundaryPoint::on_axis) return;
    if (const BoundaryField& k = conditions_.boundaries()[*condition].k; k.may_jump())
      facet.point.k =
          surface_mean(domain_, lattice_, {node, hit, raw.spread}, polygons(corners), k.may_jump(),
                       [&](const Hit& at) { return conditions_.point(*condition, at, node).k; });
  };
  if (!borders_.may_divide(surface))
    return add(conditions_.match(surface.middle), surface.middle, 1, raw.polygons);
  const std::vector<Patch> patches =
      split_into_patches(domain_, conditions_, surface, polygons(raw.polygons));
  for (const Patch& patch : patches)
    add(patch.condition, patch.middle, patch.share,
        patches.size() == 1 ? raw.polygons : keep_corners(patch.polygons));
}

}  // namespace ghostmg::detail
