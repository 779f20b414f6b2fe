#include <ghostmg/core/discretization/balance/small_features.hpp>

namespace ghostmg::detail {

namespace {

/// How many cells around a facet are searched for the rest of its feature.
constexpr int feature_reach = 2;
/// In cells, of what is known only to be smaller than one.
constexpr double unknown_width = 0.5;

/// The gap between a facet with given values and another that faces it, in its own piece or the next.
std::optional<double> gap_width(const Fluxes& fluxes, const Volume& volume, const Facet& facet,
                                bool has_source) {
  const bool level = !has_source && fluxes.conditions.boundaries()[facet.point.condition].value.constant();
  const Point m = facet.point.cell_normal(fluxes.grid.lattice);
  std::optional<double> width;
  const auto look = [&](const Volume& other) {
    for (const Facet& facing : fluxes.pieces.facets(other.piece)) {
      if (!fluxes.is_imposed(other, facing) || dot(facing.point.normal, facet.point.normal) > facing_cosine)
        continue;
      if (level && facing.point.condition == facet.point.condition) continue;
      const double across =
          dot(facet.point.offset - to_point(minus(other.node, volume.node)) - facing.point.offset, m);
      if (across > 0) width = std::min(width.value_or(across), across);
    }
  };
  look(volume);
  fluxes.pieces.for_each_link(volume, [&](const Link& link) { look(link.other); });
  return width;
}

/// The diameter of a set of points in 2D. In 3D it is the width across their longest stretch, as of a wire,
/// or half that stretch if they are compact: u then varies like 1 / r, which takes twice the cells of ln r.
double width_of(std::vector<Point>& points, int dim) {
  // Points at the rim of the window, half a cell past its last node, are a part of something larger.
  constexpr double rim = feature_reach + 0.49;
  const bool compact = std::all_of(points.begin(), points.end(),
                                   [](const Point& x) { return std::abs(x[largest_axis(x)]) < rim; });
  double width = 0;
  for (int pass = 1; pass < dim; ++pass) {
    const auto farthest_from = [&](const Point& from) {
      return *std::max_element(points.begin(), points.end(), [&](const Point& a, const Point& b) {
        return dot(a - from, a - from) < dot(b - from, b - from);
      });
    };
    const Point end = farthest_from(points[0]);
    const Point along = farthest_from(end) - end;
    const double length = norm(along);
    width = pass == 1 || !compact ? length : std::min(length, width / 2);
    for (Point& x : points)
      if (length > 0) x = x - dot(x, along) / (length * length) * along;
  }
  return width;
}

/// Of the facets within two cells that `belongs` accepts, if it is below `least`.
template <class Belongs>
std::optional<double> feature_width(const Fluxes& fluxes, const Index& node, double least,
                                    const Belongs& belongs) {
  const int dim = fluxes.grid.lattice.dim;
  std::vector<Point> points;
  const auto add = [&](const Index& other, Point x) {
    std::fill(x.begin() + dim, x.end(), 0);
    points.push_back(x + to_point(minus(other, node)));
  };
  // The centroids alone clear most.
  for (const bool corners : {false, true}) {
    fluxes.pieces.for_each_in(window(node, feature_reach, dim), [&](int piece) {
      const Index& other = fluxes.pieces.all()[piece].node;
      for (const Facet& facet : fluxes.pieces.facets(piece)) {
        if (!belongs(facet.point)) continue;
        if (!corners) add(other, facet.point.offset);
        if (corners)
          for (const Polygon& polygon : fluxes.pieces.polygons(facet))
            for (const Point& x : polygon) add(other, x);
      }
    });
    std::vector<Point> flattened = points;
    const double width = width_of(flattened, dim);
    if (width >= least) break;
    if (corners) return width;
  }
  return std::nullopt;
}

bool is_loaded(const Conditions& conditions, const BoundaryPoint& point) {
  return point.k > 0 || conditions.boundaries()[point.condition].value.constant() != 0;
}

/// Where a strong Robin condition meets a given value or another like it, u passes from the one's level to
/// the other's within beta / k, and much of the flux flows there. Returns that length, in cells, if it is
/// below one.
std::optional<double> junction_width(const Fluxes& fluxes, const Volume& volume, const BoundaryPoint& point) {
  const auto length = [&](const Volume& at, const BoundaryPoint& wall) {
    return fluxes.coefficients.beta_across(at.entry, wall.normal) /
           (wall.k * norm(times(wall.normal, fluxes.grid.lattice.h)));
  };
  const auto level = [&](const BoundaryPoint& wall) -> std::optional<double> {
    const auto value = fluxes.conditions.boundaries()[wall.condition].value.constant();
    return value && !wall.is_dirichlet() ? *value / wall.k : value;
  };
  if (point.k == 0 || !(length(volume, point) < 1) || !level(point)) return std::nullopt;
  std::optional<double> width;
  fluxes.pieces.for_each_other_condition(
      volume, point.condition, [&](const Volume& other, const BoundaryPoint& wall) {
        if (wall.k == 0 || !level(wall) ||
            std::abs(*level(wall) - *level(point)) <= 1e-9 * std::abs(*level(point)))
          return;
        if (const double longer = std::max(length(volume, point), length(other, wall));
            longer > 0 && longer < 1)
          width = longer;
      });
  return width;
}

/// A cell has one value of u. It cannot tell on which side of a jump in the coefficient a patch ends, nor how
/// hot a given flux makes a poor conductor that is thinner than the cell.
bool meets_material(const Fluxes& fluxes, const Volume& volume, const BoundaryPoint& point) {
  if (!fluxes.conductivities.has_jumps() || !is_loaded(fluxes.conditions, point)) return false;
  bool jump = false;
  bool layer = false;
  fluxes.pieces.for_each_link(volume, [&](const Link& link) {
    const double between =
        fluxes.conductivities.between(volume.entry, link.other.entry, axis_of(link.direction));
    const auto [low, high] =
        std::minmax({fluxes.coefficients.beta_along(volume.entry, axis_of(link.direction)),
                     fluxes.coefficients.beta_along(link.other.entry, axis_of(link.direction))});
    jump = jump || high > sharp_contrast * std::min(low, between);
    layer = layer ||
            (low > sharp_contrast * between && std::abs(point.normal[axis_of(link.direction)]) < edge_cosine);
  });
  bool ends = false;
  if (jump && point.k > 0)
    fluxes.pieces.for_each_other_condition(
        volume, point.condition,
        [&](const Volume&, const BoundaryPoint& wall) { ends = ends || wall.surface == point.surface; });
  return point.k > 0 ? ends : layer;
}

void find_features(const Fluxes& fluxes, bool has_source, const Items& part,
                   std::vector<SmallFeature>& found) {
  const Conditions& conditions = fluxes.conditions;
  fluxes.pieces.for_each_in(fluxes.grid.owned, part, [&](int piece) {
    const Volume volume = fluxes.pieces.volume(piece);
    const auto facets = fluxes.pieces.facets(piece);
    const auto note = [&](SmallFeature::Kind kind, int condition, std::optional<double> width) {
      if (width) found.push_back({kind, condition, volume.node, *width});
      return width.has_value();
    };
    for (const Facet& facet : facets) {
      const BoundaryPoint& point = facet.point;
      if (point.condition == BoundaryPoint::on_axis || volume.entry < 0) continue;
      const bool imposed = fluxes.is_imposed(volume, facet);
      if (const auto gap = imposed ? gap_width(fluxes, volume, facet, has_source) : std::nullopt;
          gap && *gap < resolved_width) {
        note(SmallFeature::Kind::gap, point.condition, gap);
        return;
      }

      if (fluxes.grid.lattice.dim == 1) continue;
      if (note(SmallFeature::Kind::junction, point.condition, junction_width(fluxes, volume, point))) return;
      if (meets_material(fluxes, volume, point))
        note(SmallFeature::Kind::material, point.condition, unknown_width);

      const bool common = fluxes.pieces.all()[piece].smooth && facet.spread < tight_spread;
      const bool first_of_its_kind = std::none_of(facets.data(), &facet, [&](const Facet& other) {
        return other.point.condition == point.condition && other.point.surface == point.surface;
      });
      const bool meets_other = std::any_of(facets.begin(), facets.end(), [&](const Facet& other) {
        return other.point.condition != point.condition;
      });
      if ((common && !meets_other) || !first_of_its_kind) continue;
      const double least = imposed ? resolved_electrode : resolved_width;
      if (!common && point.surface < conditions.face(0) &&
          note(SmallFeature::Kind::body, point.condition,
               feature_width(fluxes, volume.node, least,
                             [&](const BoundaryPoint& other) { return other.surface == point.surface; })))
        return;
      if (is_loaded(conditions, point) && meets_other &&
          note(SmallFeature::Kind::patch, point.condition,
               feature_width(fluxes, volume.node, least,
                             [&](const BoundaryPoint& other) { return other.condition == point.condition; })))
        return;
    }
  });
}

}  // namespace

std::vector<SmallFeature> small_features(const Fluxes& fluxes, bool has_source) {
  std::vector<SmallFeature> found;
  Threads().collect(fluxes.pieces.divide(), found, [&](const Items& part, std::vector<SmallFeature>& own) {
    find_features(fluxes, has_source, part, own);
  });
  return found;
}

}  // namespace ghostmg::detail
