#include <ghostmg/core/discretization/conditions.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace {

/// Of the decade: the last digit of a short number, and the rounding that a point of a surface has gathered.
constexpr double places = 1e9;
constexpr double round_off = 64 * std::numeric_limits<double>::epsilon();

Point snapped(Point x, double decade) {
  const double shift = std::round(places / decade);
  for (double& coordinate : x)
    if (const double decimal = std::round(coordinate * shift) / shift;
        std::abs(decimal - coordinate) <= round_off * decade)
      coordinate = decimal;
  return x;
}

double decade_of(const Grid& grid) {
  double farthest = 0;
  for (int a = 0; a < grid.dimension; ++a) farthest = std::max({farthest, -grid.lower[a], grid.upper[a]});
  return std::pow(10.0, std::ceil(std::log10(farthest)));
}

}  // namespace

Point Conditions::decimal_point(const Point& x) const { return snapped(x, decade_); }
Point Conditions::decimal_normal(const Point& normal) { return snapped(normal, 1); }

Conditions::Conditions(const Problem& problem, bool snaps)
    : problem_(&problem), lattice_(problem.grid), snaps_(snaps), decade_(decade_of(problem.grid)) {
  std::vector<std::string> names;
  for (const Region& region : problem.regions) names.push_back(region.name);
  for (int direction = 0; direction < 2 * lattice_.dim; ++direction) names.push_back(face_name(direction));

  if (problem.scan && problem.regions.empty()) names.emplace_back("image");
  for (const Boundary& boundary : problem.boundaries) {
    std::vector<bool>& applies = applies_.emplace_back(names.size(), boundary.on.empty());
    if (problem.scan) applies[image()] = false;
    for (const std::string& name : boundary.on) {
      bool known = false;
      for (std::size_t s = 0; s < names.size(); ++s)
        if (!name.empty() &&
            (names[s] == name || (name == "box" && s >= problem.regions.size() && names[s] != "image")))
          applies[s] = known = true;
      if (known) continue;
      std::erase(names, "");
      throw InputError(fmt::format("{} is on \"{}\", which is none of: {}, box",
                                   condition_name(static_cast<int>(applies_.size()) - 1), name,
                                   fmt::join(names, ", ")));
    }
  }

  names.clear();
  for (const Material& material : problem.materials) names.push_back(material.name);
  names.emplace_back("background");
  for (const Interface& entry : problem.interfaces) {
    const std::string name = interface_name(static_cast<int>(between_.size()));
    std::array<int, 2> pair{};
    for (const int side : {0, 1}) {
      pair[side] =
          static_cast<int>(std::find(names.begin(), names.end(), entry.between[side]) - names.begin());
      if (pair[side] == std::ssize(names))
        throw InputError(fmt::format("{} names the material \"{}\", which is none of: {}", name,
                                     entry.between[side], fmt::join(names, ", ")));
    }
    if (pair[0] == pair[1])
      throw InputError(fmt::format("{} must lie between two different materials, but names \"{}\" twice",
                                   name, entry.between[0]));
    if (const auto earlier = interface_between(pair[0], pair[1]))
      throw InputError(
          fmt::format("{} lies between the same materials as {}", name, interface_name(earlier->first)));
    between_.push_back(pair);
  }
}

Threads Conditions::threads(const Domain& domain) const {
  bool constant = !domain.has_callables();
  for (const Boundary& entry : boundaries())
    constant = constant && entry.value.constant() && entry.where.constant() && entry.k.constant();
  for (const Interface& entry : interfaces())
    constant = constant && entry.resistance.constant() && entry.jump.constant() && entry.source.constant();
  return Threads(problem_->thread_safe || constant);
}

std::optional<std::pair<int, bool>> Conditions::interface_between(int material, int other) const {
  for (int entry = 0; entry < std::ssize(between_); ++entry)
    if (std::minmax(material, other) == std::minmax(between_[entry][0], between_[entry][1]))
      return std::pair(entry, between_[entry][0] != material);
  return std::nullopt;
}

double Conditions::interface_value(int entry, BoundaryField Interface::*field, const char* key,
                                   const Point& x, const Point& normal, double least) const {
  const double value = (interfaces()[entry].*field)(lattice_.wrap(x), normal);
  if (!std::isfinite(value) || value < least)
    throw InputError(fmt::format("{}: {} is {} at {}; it must be finite{}", interface_name(entry), key, value,
                                 lattice_.describe(lattice_.wrap(x)), least == 0 ? " and not negative" : ""));
  return value;
}

std::string Conditions::interface_name(int entry) const {
  const std::string& name = interfaces()[entry].name;
  return name.empty() ? fmt::format("interface {}", entry + 1) : fmt::format("interface \"{}\"", name);
}

std::optional<int> Conditions::match(const Hit& hit) const {
  constexpr double on_axis = 1e-9;  // in cells
  const bool faces_axis = lattice_.axisymmetric && hit.normal[0] < -0.999999;
  if (faces_axis && hit.x[0] < on_axis * lattice_.h[0]) return BoundaryPoint::on_axis;

  const Point x = lattice_.wrap(hit.x);
  for (int condition = 0; condition < std::ssize(applies_); ++condition) {
    if (!is_on(condition, hit.surface)) continue;
    const BoundaryField& field = boundaries()[condition].where;
    const double where = field.constant() || !snaps_ ? field(x, hit.normal)
                                                     : field(decimal_point(x), decimal_normal(hit.normal));
    if (std::isnan(where))
      throw InputError(
          fmt::format("{}: where is NaN at {}", condition_name(condition), lattice_.describe(x)));
    if (where != 0) return condition;
  }
  if (problem_->scan && hit.surface == image()) return BoundaryPoint::on_axis;
  return std::nullopt;
}

BoundaryPoint Conditions::point(int condition, const Hit& hit, const Index& node) const {
  BoundaryPoint point{
      lattice_.wrap(hit.x), over(hit.x - lattice_.position(node), lattice_.h), hit.normal, 0, condition,
      hit.surface};
  for (int a = 0; a < lattice_.dim; ++a) {
    // A point that is on a grid line to round-off is put on it, which keeps its row short.
    const double noise = 1e-11 + 4e-16 * std::abs(hit.x[a]) / lattice_.h[a];
    if (std::abs(point.offset[a] - std::round(point.offset[a])) < noise)
      point.offset[a] = std::round(point.offset[a]);
  }
  if (condition == BoundaryPoint::on_axis) return point;

  const Boundary& boundary = boundaries()[condition];
  if (boundary.type == Condition::robin) {
    point.k = boundary.k(point.x, point.normal);
    if (!std::isfinite(point.k) || point.k < 0)
      throw InputError(fmt::format("{}: k is {} at {}; it must be finite and not negative",
                                   condition_name(condition), point.k, lattice_.describe(point.x)));
  } else if (boundary.type != Condition::neumann) {
    point.k = BoundaryPoint::dirichlet;
  }
  return point;
}

std::optional<BoundaryPoint> Conditions::find(const Hit& hit, const Index& node) const {
  const auto condition = match(hit);
  return condition ? std::optional(point(*condition, hit, node)) : std::nullopt;
}

BoundaryPoint Conditions::at(const Hit& hit, const Index& node) const {
  const auto condition = match(hit);
  if (!condition) refuse_unmatched(hit);
  return point(*condition, hit, node);
}

void Conditions::refuse_unmatched(const Hit& hit) const {
  throw InputError(
      fmt::format("no boundary condition applies at {}, on {}; add a boundary entry that matches it",
                  lattice_.describe(hit.x), surface_name(hit.surface)));
}

double Conditions::value(const BoundaryPoint& point) const {
  if (point.condition == BoundaryPoint::on_axis) return 0;
  const Boundary& boundary = problem_->boundaries[point.condition];
  if (boundary.type == Condition::floating) return 0;
  const double value = boundary.value(point.x, point.normal);
  if (!std::isfinite(value))
    throw InputError(fmt::format("{}: value is {} at {}", condition_name(point.condition),
                                 std::isnan(value) ? "NaN" : "infinite", lattice_.describe(point.x)));
  return value;
}

std::string Conditions::face_name(int direction) const {
  return {(lattice_.axisymmetric ? "rz" : "xyz")[axis_of(direction)], side_of(direction) < 0 ? '-' : '+'};
}

std::string Conditions::surface_name(int surface) const {
  if (surface >= face(0)) return fmt::format("face {} of the box", face_name(surface - face(0)));
  const std::string& name = problem_->regions[surface].name;
  return name.empty() ? fmt::format("shape {}", surface + 1) : fmt::format("shape \"{}\"", name);
}

std::string Conditions::condition_name(int condition) const {
  const std::string& name = problem_->boundaries[condition].name;
  return name.empty() ? fmt::format("boundary {}", condition + 1) : fmt::format("boundary \"{}\"", name);
}

}  // namespace ghostmg::detail
