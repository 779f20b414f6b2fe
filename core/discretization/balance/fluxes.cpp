#include <ghostmg/core/discretization/balance/fluxes.hpp>

#include <ghostmg/core/discretization/balance/patches.hpp>

namespace ghostmg::detail {

namespace {

void add_difference(int entry, int less, double weight, std::vector<RowTerm>& terms) {
  terms.push_back({entry, weight});
  terms.push_back({less, -weight});
}

}  // namespace

double Fluxes::area(const Index& node, const Facet& facet) const {
  return facet.point.condition == BoundaryPoint::on_axis ? 0 : area(node, facet.area, facet.point.offset);
}

double Fluxes::area(const Index& node, double size, const Point& offset) const {
  const Lattice& lattice = grid.lattice;
  return size * lattice.volume(node, offset[0]) / (lattice.h[0] * lattice.h[1] * lattice.h[2]);
}

bool Fluxes::is_imposed(const Volume& volume) const {
  const auto facets = pieces.facets(volume.piece);
  return std::any_of(facets.begin(), facets.end(),
                     [&](const Facet& facet) { return is_imposed(volume, facet); });
}

/// The parallel link one step in `direction`, if the domain joins it to the pair at both ends and the
/// gradient is smooth between them.
std::optional<Fluxes::Pair> Fluxes::beside(const Pair& pair, int axis, int direction) const {
  const auto lower = pieces.widest_link(pair.lower, direction);
  const auto upper = lower ? pieces.widest_link(pair.upper, direction) : std::nullopt;
  if (!upper) return std::nullopt;
  double aperture = 0;
  pieces.for_each_link(lower->other, 2 * axis + 1, [&](const Link& link) {
    if (link.other.entry == upper->other.entry) aperture = link.aperture;
  });
  // Along a smooth surface the twin is the wider. Past an edge, or in a thin fin, it may join two slivers:
  // their values are poor, and the weights on them would break the maximum principle.
  constexpr double least_twin = 0.25;  // of the link's own aperture
  const bool linked = aperture > least_twin * pair.aperture &&
                      !(is_sliver(lower->other) && is_sliver(upper->other)) && is_closed(lower->other) &&
                      is_closed(upper->other);
  const auto jumps = [&](const Volume& a, const Volume& b) {
    return conductivities.jumps_between(a.entry, b.entry);
  };
  if (!linked ||
      (conductivities.has_jumps() && (jumps(pair.lower, pair.upper) || jumps(lower->other, upper->other) ||
                                      jumps(pair.lower, lower->other) || jumps(pair.upper, upper->other))))
    return std::nullopt;
  return Pair{lower->other, upper->other, aperture};
}

// A difference of two nodal values is the gradient at the middle of the face. Bilinear interpolation between
// parallel links moves it to the centroid of the opening (Johansen and Colella 1998). Both ends of a link go
// through the same steps, from its lower end, so that they get the same flux.
void Fluxes::add_outflow(const Volume& volume, const Link& link, std::vector<RowTerm>& terms) const {
  const int axis = axis_of(link.direction);
  const bool up = side_of(link.direction) > 0;
  const Pair own = up ? Pair{volume, link.other, link.aperture} : Pair{link.other, volume, link.aperture};
  const double factor = (up ? 1 : -1) * shape_factor(volume, link);
  const auto add = [&](const std::optional<Pair>& pair, double share) {
    if (!pair || share == 0) return;
    const double weight = factor * share * conductivities.between(pair->lower.entry, pair->upper.entry, axis);
    add_difference(pair->lower.entry, pair->upper.entry, weight, terms);
  };

  // Between two cells of the paper's rows, a flux only moves some of the wall's from the one to the other.
  if (((grid.flags(volume.entry) | grid.flags(link.other.entry)) & flag::piece) == 0) return add(own, 1);

  std::optional<Pair> twin[2];
  int towards[2];
  double t[2]{};
  for (const int n : {0, 1}) {
    const int a = (axis + 1 + n) % 3;
    towards[n] = 2 * a + (link.centroid[a] > 0 ? 1 : 0);

    if (link.centroid[a] != 0 && (twin[n] = beside(own, axis, towards[n]))) t[n] = std::abs(link.centroid[a]);
  }
  const std::optional<Pair> diagonal = twin[0] && twin[1] ? beside(*twin[0], axis, towards[1]) : std::nullopt;
  const double both = diagonal ? t[0] * t[1] : 0;
  // Without the diagonal, a sliver's own link could weigh nothing. It keeps the quarter that it has with
  // one.
  constexpr double most_given_away = 0.75;
  if (const double given_away = t[0] + t[1] - both; given_away > most_given_away)
    for (double& share : t) share *= most_given_away / given_away;
  add(own, 1 - t[0] - t[1] + both);
  add(twin[0], t[0] - both);
  add(twin[1], t[1] - both);
  add(diagonal, both);
}

void Fluxes::add_outflow(const Volume& volume, std::vector<RowTerm>& terms) const {
  pieces.for_each_link(volume, [&](const Link& link) { add_outflow(volume, link, terms); });
}

Point Fluxes::net_opening(const Volume& volume) const {
  Point net{};
  pieces.for_each_link(volume, [&](const Link& link) {
    net[axis_of(link.direction)] += side_of(link.direction) * shape_factor(volume, link);
  });
  return net;
}

// The difference along an axis is that of the widest link, and of the wider ones beside it, which keep a
// sliver's own value from weighing much.
void Fluxes::add_net_outflow(const Volume& volume, const Point& opening, std::vector<RowTerm>& terms) const {
  for (int a = 0; a < grid.lattice.dim; ++a) {
    const double net = opening[a];
    if (net == 0) continue;
    const int direction = 2 * a + (net > 0 ? 1 : 0);
    const auto own = pieces.widest_link(volume, direction);
    if (!own) {
      add_slope(volume, a, -net * coefficients.beta_along(volume.entry, a), net, terms);
      continue;
    }
    const std::size_t first = terms.size();
    double total = 0;
    const auto add = [&](const Volume& from, const Link& link, double share) {
      const double weight = share * conductivities.between(from.entry, link.other.entry, a);
      add_difference(from.entry, link.other.entry, weight, terms);
      total += share;
    };
    add(volume, *own, own->aperture);
    pieces.for_each_link(volume, [&](const Link& across) {
      const auto twin =
          axis_of(across.direction) != a ? pieces.widest_link(across.other, direction) : std::nullopt;
      if (twin && twin->aperture > own->aperture + negligible_way)
        add(across.other, *twin, twin->aperture - own->aperture);
    });
    for (RowTerm& term : std::span(terms).subspan(first)) term.weight *= std::abs(net) / total;
  }
}

bool Fluxes::reaches(const Volume& volume, const Point& offset) const {
  for (int a = 0; a < grid.lattice.dim; ++a)
    if (std::abs(offset[a]) > negligible_way && !slope_link(volume, a, offset[a])) return false;
  return true;
}

// By the link on the side of `towards`, or else the other one, or else those of a neighbour.
std::optional<std::pair<Volume, Link>> Fluxes::slope_link(const Volume& volume, int axis,
                                                          double towards) const {
  const auto usable = [&](const Volume& from, const Link& link) {
    return is_closed(link.other) && !conductivities.jumps_between(from.entry, link.other.entry);
  };
  std::optional<std::pair<Volume, Link>> found;
  const auto look = [&](const Volume& from) {
    for (const int side : {towards > 0 ? 1 : 0, towards > 0 ? 0 : 1})
      if (const auto link = found ? std::nullopt : pieces.widest_link(from, 2 * axis + side);
          link && usable(from, *link))
        found.emplace(from, *link);
  };
  look(volume);
  if (!found)
    pieces.for_each_link(volume, [&](const Link& link) {
      if (usable(volume, link)) look(link.other);
    });
  return found;
}

void Fluxes::add_slope(const Volume& volume, int axis, double factor, double towards,
                       std::vector<RowTerm>& terms) const {
  const auto found = slope_link(volume, axis, towards);
  if (!found) return;
  const double weight = side_of(found->second.direction) * factor;
  add_difference(found->second.other.entry, found->first.entry, weight, terms);
}

// A thin fin may have no link across it. The way along that axis is then gone along the normal, for which the
// condition gives the derivative.
Fluxes::Wall Fluxes::wall(const Volume& volume, const Facet& facet) const {
  const BoundaryPoint& point = facet.point;
  const Point way = times(point.offset, grid.lattice.h);
  const int across = largest_axis(point.cell_normal(grid.lattice));
  const bool thin = !pieces.all()[volume.piece].smooth && !slope_link(volume, across, 0);
  const Point conormal = coefficients.conormal(volume.entry, point.normal);
  const double distance = thin ? way[across] / conormal[across] : dot(way, point.normal);
  const double depth = distance / coefficients.beta_across(volume.entry, point.normal);
  return {1 / (1 + point.k * depth), depth, over(way - distance * conormal, grid.lattice.h)};
}

void Fluxes::add_value(const Volume& volume, const Point& offset, double factor,
                       std::vector<RowTerm>& terms) const {
  terms.push_back({volume.entry, factor});
  add_change(volume, offset, factor, terms);
}

void Fluxes::add_change(const Volume& volume, const Point& offset, double factor,
                        std::vector<RowTerm>& terms) const {
  for (int a = 0; a < grid.lattice.dim; ++a)
    if (std::abs(offset[a]) > negligible_way) add_slope(volume, a, factor * offset[a], offset[a], terms);
}

bool Fluxes::value_may_jump(const Index& node, const Facet& facet) const {
  if (facet.point.condition == BoundaryPoint::on_axis) return false;
  const BoundaryField::Jumps& may_jump = conditions.boundaries()[facet.point.condition].value.may_jump();
  // Given values jump where an interface ends on the wall, and its facets already end there.
  return may_jump && !(facet.point.is_dirichlet() && !pieces.contacts(pieces.in_cell(node)).empty()) &&
         may_jump_on(grid.lattice, surface_of(grid.lattice, node, facet), pieces.polygons(facet), may_jump);
}

// On a curved surface the midpoint rule would be the scheme's largest error. A share w of the weight goes to
// the corners, where w makes the rule exact for the squared distance from the centroid; in 2D this is
// Simpson's rule.
double Fluxes::curved_mean(const Index& node, const Facet& facet, const BoundaryData& data) const {
  const Lattice& lattice = grid.lattice;
  const std::span<const Pieces::Corner> corners = pieces.corners(facet);
  const auto way = [&](std::size_t n) {
    return from_cell_point(corners[n % corners.size()].x) - facet.point.offset;
  };
  const auto real = [&](Point x) {
    std::fill(x.begin() + lattice.dim, x.end(), 0);
    return x;
  };
  double moment = 0;
  double at_corners = 0;
  double sum = 0;
  double total = 0;
  for (std::size_t n = 0; n < corners.size(); ++n) {
    const double ahead = norm(cross(way(n), way(n + 1)));
    const double weight = ahead + norm(cross(way(n + corners.size() - 1), way(n)));
    const Point p = real(way(n));
    const Point q = real(way(n + 1));
    moment += ahead * (dot(p, p) + dot(p, q) + dot(q, q)) / 3;
    at_corners += weight * dot(p, p);

    BoundaryPoint point = facet.point;
    point.x = lattice.wrap(lattice.position(node, from_cell_point(corners[n].x)));
    point.normal = normalized(from_cell_point(pieces.normals(facet)[n]));
    sum += weight * data(point);
    total += weight;
  }
  const double share = at_corners > 0 ? moment / at_corners : 0;
  return (1 - share) * data(facet.point) + (share > 0 ? share * sum / total : 0);
}

double Fluxes::value(const Index& node, const Facet& facet, const BoundaryPoint& point,
                     const BoundaryData& data) const {
  if (!data.given || point.condition == BoundaryPoint::on_axis ||
      conditions.boundaries()[point.condition].value.constant())
    return data(point);
  if (!value_may_jump(node, facet))
    return point.k == 0 && !pieces.normals(facet).empty() ? curved_mean(node, facet, data) : data(point);
  return surface_mean(
      domain, grid.lattice, surface_of(grid.lattice, node, facet), pieces.polygons(facet),
      conditions.boundaries()[point.condition].value.may_jump(), [&](const Hit& hit) {
        return data({grid.lattice.wrap(hit.x), {}, hit.normal, point.k, point.condition, point.surface});
      });
}

}  // namespace ghostmg::detail
