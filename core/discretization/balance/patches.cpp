#include <ghostmg/core/discretization/balance/patches.hpp>

#include <ghostmg/core/discretization/balance/peel.hpp>

namespace ghostmg::detail {

namespace {

/// The area, in cells, at which parts of a surface are halved no further. Parts of 1/64 of a cell's side
/// place a curved border to a thousandth of its area, without bias. Each costs a projection on a curved
/// surface, so there they are larger. A line affords the full resolution.
double least_area(int dim, bool curved) {
  return dim < 3 ? jump_resolution : curved ? 1.0 / 256 : 1.0 / 4096;
}

/// Where a surface is, for a part of its polygons.
class SurfacePlace {
 public:
  SurfacePlace(const Lattice& lattice, const Surface& surface)
      : lattice_(lattice),
        surface_(surface),
        middle_(over(surface.middle.x - lattice.position(surface.node), lattice.h)),
        normal_(normalized(times(surface.middle.normal, lattice.h))) {}

  /// On a plane, the corners' rounding to single precision is undone.
  Hit on_polygon(Point x) const {
    if (surface_.spread == 0) x = x - dot(x - middle_, normal_) * normal_;
    return {lattice_.position(surface_.node, x), surface_.middle.normal, surface_.middle.surface};
  }
  Hit on_surface(const Domain& domain, const Point& x) const {
    const Hit near = on_polygon(x);
    return surface_.spread > 0 ? domain.project(near, 0.5).value_or(near) : near;
  }

  bool may_jump(const BoundaryField::Jumps& jumps, Bounds part) const {
    const double size = norm(part.upper - part.lower);
    Bounds normals{surface_.middle.normal, surface_.middle.normal};
    if (surface_.spread > 0) {
      normals = widen(normals, 2 * surface_.spread, lattice_.dim);
      part = widen(part, surface_.spread * std::min(size, 1.0) / 2, lattice_.dim);
    }
    for (int a = 0; a < lattice_.dim; ++a)
      if (surface_.spread == 0 && std::abs(normal_[a]) == 1) part.lower[a] = part.upper[a] = middle_[a];
    return lattice_.may_jump(surface_.node, part,
                             [&](const Bounds& points) { return jumps(points, normals); });
  }

 private:
  const Lattice& lattice_;
  const Surface& surface_;
  Point middle_;
  Point normal_;
};

/// Divides polygons until a function is continuous on each part, or the parts are small.
class Subdivision {
 public:
  using Visit = std::function<void(const Polygon& part, double value)>;

  /// `may_jump` may be empty: jumps are then seen only between a polygon's corners.
  Subdivision(const Domain& domain, const SurfacePlace& place, int dim, bool curved,
              const BoundaryField::Jumps& may_jump, const std::function<double(const Hit&)>& value,
              const Visit& visit)
      : domain_(domain),
        place_(place),
        dim_(dim),
        curved_(curved),
        may_jump_(may_jump),
        value_(value),
        visit_(visit) {}

  void run(Polygon polygon) const {
    double least = least_area(dim_, curved_);
    if (may_jump_) {
      if (!is_undecided(polygon)) return finish(polygon);
      Bounds box = polygon.bounds();
      const auto clipped = [&](const Bounds& to) {
        Polygon part = polygon;
        part.clip(to);
        return part;
      };
      bool shrunk = false;
      const bool small = peel(
          box, (1U << dim_) - 1, [&](const Bounds& slab) { return is_undecided(clipped(slab)); },
          [&](const Bounds& slab) {
            finish(clipped(slab));
            shrunk = true;
          });
      polygon = clipped(box);
      // A bound that decides nothing, as that of r < 1.001 on the unit sphere, is no sign of a jump.
      if (!shrunk && looks_uniform(polygon)) return finish(polygon);
      // A feature within one cell may be the whole of its integral.
      const Point size = box.upper - box.lower;
      if (small && dim_ == 3) least *= dot(size, size) / 2;
    }
    halve(polygon, least);
  }

 private:
  bool is_undecided(const Polygon& polygon) const {
    return polygon.size() > 0 && place_.may_jump(may_jump_, polygon.bounds());
  }
  double value_at(const Point& x) const { return value_(place_.on_surface(domain_, x)); }

  void finish(const Polygon& polygon) const {
    if (polygon.size() > 0) visit_(polygon, value_at(polygon.centroid()));
  }

  /// At the corners, a hair inside, where the next surface's condition cannot hold; on a plane, between them
  /// too.
  bool looks_uniform(const Polygon& polygon) const {
    const Point middle = polygon.centroid();
    const double value = value_at(middle);
    const int steps = curved_ || !may_jump_ ? 1 : 8;
    for (int i = 0; i < polygon.size(); ++i)
      for (int s = 0; s < steps; ++s) {
        const Point x = polygon[i] + static_cast<double>(s) / steps * (polygon.after(i) - polygon[i]);
        if (value_at(x + jump_resolution * (middle - x)) != value) return false;
      }
    return true;
  }

  void halve(const Polygon& polygon, double least) const {
    if (norm(polygon.area()) <= 2 * least || (may_jump_ ? !is_undecided(polygon) : looks_uniform(polygon)))
      return finish(polygon);
    const Bounds box = polygon.bounds();
    Point size = box.upper - box.lower;
    std::fill(size.begin() + dim_, size.end(), 0);
    const int a = largest_axis(size);

    for (const double sign : {1, -1}) {
      Polygon half = polygon;
      half.clip(a, sign, center(box)[a]);
      halve(half, least);
    }
  }

  const Domain& domain_;
  const SurfacePlace& place_;
  int dim_;
  bool curved_;
  const BoundaryField::Jumps& may_jump_;
  const std::function<double(const Hit&)>& value_;
  const Visit& visit_;
};

/// In true proportions, and with the radius on an axisymmetric grid left out, as in Facet::area.
double area_of(const Polygon& polygon, const Lattice& lattice) {
  return norm(over(polygon.area(), (1 / lattice.h[0]) * lattice.h));
}

/// Calls visit(`where`) for the conditions that can hold on a surface and not on all of it.
template <class Visit>
void for_each_divider(const Conditions& conditions, int surface, const Visit& visit) {
  for (int condition = 0; condition < std::ssize(conditions.boundaries()); ++condition) {
    const BoundaryField& where = conditions.boundaries()[condition].where;
    if (!conditions.is_on(condition, surface) || where.constant() == 0) continue;
    if (where.constant()) return;
    visit(where);
  }
}

/// Whether any of those may jump; empty unless all can tell.
BoundaryField::Jumps any_divider_jumps(const Conditions& conditions, int surface) {
  bool bounded = true;
  for_each_divider(conditions, surface,
                   [&](const BoundaryField& where) { bounded = bounded && where.may_jump(); });
  if (!bounded) return {};
  return [&conditions, surface](const Bounds& points, const Bounds& normals) {
    bool jumps = false;
    for_each_divider(conditions, surface, [&](const BoundaryField& where) {
      jumps = jumps ||
              where.may_jump()(
                  {conditions.decimal_point(points.lower), conditions.decimal_point(points.upper)},
                  {Conditions::decimal_normal(normals.lower), Conditions::decimal_normal(normals.upper)});
    });
    return jumps;
  };
}

}  // namespace

bool PatchBorders::may_divide(const Surface& surface) {
  const int number = surface.middle.surface;
  bool has_divider = false;
  for_each_divider(*conditions_, number, [&](const BoundaryField&) { has_divider = true; });
  if (!has_divider) return false;

  // Cells come line by line, so a row of blocks is met again and again.
  constexpr int remembered = 256;
  if (known_.empty()) known_.assign(remembered, {{}, Domain::any_surface, true});
  const Index block{floor_div(surface.node[0], edge), floor_div(surface.node[1], edge),
                    floor_div(surface.node[2], edge)};
  Block& known = known_[static_cast<unsigned>(block[0] + 37 * block[1] + 101 * number) % remembered];
  const Index first{edge * block[0], edge * block[1], edge * block[2]};
  if (known.first == first && known.surface == number) return known.divided;

  const BoundaryField::Jumps jumps = any_divider_jumps(*conditions_, number);
  const auto for_any_normal = [&](const Bounds& points) { return jumps(points, {{-1, -1, -1}, {1, 1, 1}}); };
  // Half a cell more than the block's own cells holds what a curved surface bulges beyond them.
  const Bounds around{{-1, -1, -1}, {edge, edge, edge}};
  known = {first, number, !jumps || conditions_->lattice().may_jump(first, around, for_any_normal)};
  return known.divided;
}

bool may_jump_on(const Lattice& lattice, const Surface& surface, const std::vector<Polygon>& polygons,
                 const BoundaryField::Jumps& may_jump) {
  const SurfacePlace place(lattice, surface);
  return std::any_of(polygons.begin(), polygons.end(),
                     [&](const Polygon& polygon) { return place.may_jump(may_jump, polygon.bounds()); });
}

std::vector<Patch> split_into_patches(const Domain& domain, const Conditions& conditions,
                                      const Surface& surface, const std::vector<Polygon>& polygons) {
  const Lattice& lattice = conditions.lattice();
  const SurfacePlace place(lattice, surface);
  const BoundaryField::Jumps may_jump = any_divider_jumps(conditions, surface.middle.surface);
  const std::optional<int> in_middle = conditions.match(surface.middle);
  const auto is_everywhere = [&] {
    for (const Polygon& polygon : polygons)
      for (const Point& x : polygon)
        if (conditions.match(place.on_polygon(x)) != in_middle) return false;
    return true;
  };
  if (may_jump ? !may_jump_on(lattice, surface, polygons, may_jump) : is_everywhere())
    return {{in_middle, surface.middle, 1, {}}};

  // Until the end, a patch's middle holds the moment of its area.
  std::vector<Patch> patches;
  double total = 0;
  constexpr int none = -2;
  const std::function<double(const Hit&)> label = [&](const Hit& hit) {
    return conditions.match(hit).value_or(none);
  };
  const Subdivision::Visit add = [&](const Polygon& part, double value) {
    const double area = area_of(part, lattice);
    if (!(area > 0)) return;
    const auto condition = value == none ? std::nullopt : std::optional(static_cast<int>(value));
    auto patch = std::find_if(patches.begin(), patches.end(),
                              [&](const Patch& known) { return known.condition == condition; });
    if (patch == patches.end()) patch = patches.insert(patch, {condition, {}, 0, {}});
    patch->middle.x = patch->middle.x + area * part.centroid();
    patch->share += area;
    patch->polygons.push_back(part);
    total += area;
  };
  for (const Polygon& polygon : polygons)
    Subdivision(domain, place, lattice.dim, surface.spread > 0, may_jump, label, add).run(polygon);

  if (patches.size() <= 1)
    return {{patches.empty() ? in_middle : patches[0].condition, surface.middle, 1, {}}};
  for (Patch& patch : patches) {
    patch.middle = place.on_surface(domain, (1 / patch.share) * patch.middle.x);
    patch.share /= total;
  }
  return patches;
}

double surface_mean(const Domain& domain, const Lattice& lattice, const Surface& surface,
                    const std::vector<Polygon>& polygons, const BoundaryField::Jumps& may_jump,
                    const std::function<double(const Hit&)>& value) {
  if (!may_jump_on(lattice, surface, polygons, may_jump)) return value(surface.middle);
  double sum = 0;
  double total = 0;
  const Subdivision::Visit add = [&](const Polygon& part, double at) {
    const double area =
        area_of(part, lattice) * std::max(0.0, lattice.volume(surface.node, part.centroid()[0]));
    sum += area * at;
    total += area;
  };
  const SurfacePlace place(lattice, surface);
  for (const Polygon& polygon : polygons)
    Subdivision(domain, place, lattice.dim, surface.spread > 0, may_jump, value, add).run(polygon);
  return total > 0 ? sum / total : value(surface.middle);
}

}  // namespace ghostmg::detail
