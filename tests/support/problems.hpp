// Problems with known solutions.
#pragma once

#include <numbers>

#include <ghostmg/problem.hpp>
#include <support/jet.hpp>
#include <support/random.hpp>

namespace ghostmg::test {

using std::numbers::pi;

/// The box [-half, half]^d, where d is the number of cell counts given.
inline Grid centred(const Index& cells, double half = 0.5, const std::array<bool, 3>& periodic = {}) {
  Grid grid{cells[2] > 0 ? 3 : cells[1] > 0 ? 2 : 1, {}, {}, cells, periodic};
  for (int a = 0; a < grid.dimension; ++a) grid.lower[a] = -(grid.upper[a] = half);
  return grid;
}

inline Grid cube(int dim, int n, double half = 0.5) {
  return centred({n, dim > 1 ? n : 0, dim > 2 ? n : 0}, half);
}

inline Grid axisymmetric(const Point& lower, const Point& upper, const Index& cells) {
  return {2, lower, upper, cells, {}, Coordinates::axisymmetric};
}

inline Region inside(const Shape& shape, const char* name = "vessel") { return {shape, Keep::inside, name}; }
inline Region outside(const Shape& shape, const char* name = "body") { return {shape, Keep::outside, name}; }

/// An entry on one surface, or everywhere.
inline Boundary entry(Condition type, const char* on = nullptr, const BoundaryField& value = {}) {
  Boundary boundary{.type = type, .value = value};
  if (on != nullptr) boundary.on = {on};
  return boundary;
}
inline Boundary dirichlet(const char* on = nullptr, const BoundaryField& value = {}) {
  return entry(Condition::dirichlet, on, value);
}
inline Boundary neumann(const char* on = nullptr, const BoundaryField& value = {}) {
  return entry(Condition::neumann, on, value);
}
inline Boundary robin(const BoundaryField& k, const char* on = nullptr) {
  Boundary boundary = entry(Condition::robin, on);
  boundary.k = k;
  return boundary;
}
inline Boundary floating(const char* on, double flux = 0) {
  Boundary boundary = entry(Condition::floating, on);
  boundary.flux = flux;
  return boundary;
}

/// `left` where x <= split, `right` elsewhere.
inline std::vector<Boundary> mixed(double split = 0, Boundary left = dirichlet(),
                                   const Boundary& right = neumann()) {
  left.where = [split](const Point& x) { return x[0] <= split; };
  return {left, right};
}

struct Case {
  Problem problem;
  Function exact;
};

inline Field to_field(const Function& f) {
  return f.is_constant() ? Field(f({})) : Field([f](const Point& x) { return f(x); });
}

/// The problem whose source and boundary values make `u` its solution.
inline Case manufactured(const Grid& grid, const std::vector<Region>& regions,
                         std::vector<Boundary> boundaries, const Function& u, const Function& beta = 1,
                         const Function& reaction = 0) {
  for (Boundary& boundary : boundaries)
    boundary.value = [=, type = boundary.type, k = boundary.k](const Point& x, const Point& n) {
      if (type == Condition::dirichlet) return u(x);
      const Point g = u.jet(x).first;
      return beta(x) * (g[0] * n[0] + g[1] * n[1] + g[2] * n[2]) + k(x, n) * u(x);
    };
  const auto source = [=](const Point& x) {
    const Jet v = u.jet(x);
    const Jet b = beta.jet(x);
    double f = reaction(x) * v.value;
    for (int a = 0; a < grid.dimension; ++a) f -= b.value * v.second[a] + b.first[a] * v.first[a];
    if (grid.coordinates == Coordinates::axisymmetric)
      f -= b.value * (x[0] > 0 ? v.first[0] / x[0] : v.second[0]);
    return f;
  };
  return {{grid, regions, std::move(boundaries), source, to_field(beta), to_field(reaction)}, u};
}

inline Function sines() {
  return [](auto x, auto y, auto z) { return sin(x) * sin(2 * y) * sin(3 * z); };
}

/// Smooth, with no symmetry, and not a polynomial in any dimension.
inline Function wave() {
  return [](auto x, auto y, auto z) { return sin(2 * x + z + 0.3) * exp(y); };
}

/// r^4 cos 3 theta.
inline Function trefoil() {
  return [](auto x, auto y, auto) { return sqrt(x * x + y * y + 1e-100) * x * (x * x - 3 * y * y); };
}

/// r < mean + amplitude cos 6 theta.
inline Shape star(double mean, double amplitude) {
  return Shape::level_set([=](const Point& x) {
    return std::hypot(x[0], x[1]) - mean - amplitude * cos(6 * std::atan2(x[1], x[0]));
  });
}

/// Coco and Russo's flower, for the box [-1, 1]^2.
inline Shape flower() {
  return Shape::level_set(
      [](const Point& x) { return std::hypot(x[0], x[1]) - 0.5 - sin(5 * std::atan2(x[1], x[0])) / 5; });
}

/// Smooth ones in the box [-0.5, 0.5]^d, of five kinds.
inline std::vector<Region> random_regions(Random& random, int dim, int kind) {
  const Point centre = random.point(dim, 0.04);
  const Point axis = dim == 3 ? random.point(3) : Point{0, 0, 1};
  const Shape round = Shape::sphere(centre, random.real(0.3, 0.42));
  const Shape small = Shape::sphere(centre, random.real(0.13, 0.17));
  if (kind == 0) return {inside(round)};
  if (kind == 1) return {outside(small)};
  if (kind == 2 && dim > 1) return {inside(round), outside(small)};
  if (kind == 3 && dim > 1) return {inside(Shape::torus(centre, axis, 0.29, 0.14))};
  return {inside(round.scaled({1, 0.6, 0.8}).rotated(axis, dim > 1 ? random.real(0, 180) : 0))};
}

/// The circle, the ellipse, the saddle and the flower of Coco and Russo's paper.
inline std::vector<Shape> paper_shapes() {
  const Point centre{sqrt(2.0) / 20, sqrt(3.0) / 30, 0};
  const Shape saddle = Shape::level_set([](const Point& x) {
    const double s = x[0] / 2 - sqrt(3.0) / 2 * x[1];
    const double t = 1.5 * (sqrt(3.0) * x[0] + x[1]) - 1;
    return 9 * s * s + t * t * sin(t) - 1;
  });
  return {Shape::sphere(centre, 0.563),
          Shape::sphere({}, 1).scaled({0.563, 0.263, 1}).translated(centre).rotated({0, 0, 1}, -30), saddle,
          flower()};
}

inline Case ball(const Index& cells, const std::vector<Boundary>& boundaries = {dirichlet()}) {
  return manufactured(centred(cells), {inside(Shape::sphere({}, 0.392))}, boundaries, sines());
}

/// An insulated wall, `cells` thick and tilted, across a box that is held at 0 and 1 at its ends in x.
inline Case walled(const Grid& grid, double cells, double degrees, double shift = 0.013) {
  const double half = cells * grid.spacing(0) / 2;
  const double tip = grid.dimension == 3 ? degrees / 2 : 0;
  const Shape wall = Shape::box({-half, -3, -3}, {half, 3, 3})
                         .rotated({0, 1, 0}, tip)
                         .rotated({0, 0, 1}, degrees)
                         .translated({shift, 0, 0});
  const double a = degrees * pi / 180;
  const double b = tip * pi / 180;
  const auto side = [=](auto x, auto y, auto z) {
    return Jet(cos(b) * (cos(a) * (x - shift) + sin(a) * y) - sin(b) * z).value > 0 ? 1.0 : 0.0;
  };
  return {{grid, {outside(wall)}, {dirichlet("x-", 0), dirichlet("x+", 1), neumann()}}, side};
}

}  // namespace ghostmg::test
