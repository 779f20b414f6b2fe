// The problems of Coco and Russo's paper, and two more in 3D.
#pragma once

#include <cmath>
#include <numbers>
#include <string>

#include <ghostmg/error.hpp>
#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>

namespace paper {

using ghostmg::Point;
using ghostmg::Shape;

inline const Point center{std::sqrt(2.0) / 20, std::sqrt(3.0) / 30, 0};

inline double ellipse(const Point& p) {
  const double c = std::cos(std::numbers::pi / 6);
  const double s = std::sin(std::numbers::pi / 6);
  const double x = (c * p[0] - s * p[1] - center[0]) / 0.563;
  const double y = (s * p[0] + c * p[1] - center[1]) / 0.263;
  return x * x + y * y - 1;
}

inline double saddle(const Point& p) {
  const double across = (p[0] - std::sqrt(3.0) * p[1]) / 2;
  const double along = 1.5 * (std::sqrt(3.0) * p[0] + p[1]) - 1;
  return 9 * across * across + along * along * std::sin(along) - 1;
}

/// The paper's quotient is sin(5 angle), which has a value at the origin too.
inline double flower(const Point& p) {
  return std::hypot(p[0], p[1]) - 0.5 - std::sin(5 * std::atan2(p[1], p[0])) / 5;
}

/// A shape and its dimension. Level sets that are not distances are redistanced, as in the paper.
inline std::pair<Shape, int> shape(const std::string& name) {
  const Point in_space{center[0], center[1], std::sqrt(5.0) / 50};
  if (name == "interval") return {Shape::sphere({0.05, 0, 0}, 0.793), 1};  // from -0.743 to 0.843
  if (name == "circle") return {Shape::sphere(center, 0.563), 2};
  if (name == "ellipse") return {Shape::level_set(ellipse).redistanced(), 2};
  if (name == "saddle") return {Shape::level_set(saddle).redistanced(), 2};
  if (name == "flower") return {Shape::level_set(flower).redistanced(), 2};
  if (name == "ball") return {Shape::sphere(in_space, 0.563), 3};
  if (name == "torus") return {Shape::torus(in_space, {0, 0, 1}, 0.55, 0.25), 3};
  throw ghostmg::InputError("there is no shape \"" + name + "\"");
}

/// The homogeneous problem in the box from -1 to 1: Dirichlet where x <= 0, and Neumann elsewhere.
inline ghostmg::Problem problem(const std::string& name, int cells) {
  const auto [region, dimension] = shape(name);
  ghostmg::Problem result;
  result.grid = {dimension, {-1, -1, -1}, {1, 1, 1}, {cells, cells, cells}};
  result.regions = {{region}};
  result.boundaries = {{.where = [](const Point& x) { return x[0] <= 0 ? 1.0 : 0.0; }},
                       {.type = ghostmg::Condition::neumann}};
  return result;
}

/// The paper's method with `sweeps` in all, 2 or 3, of which one follows the coarse correction.
inline ghostmg::Options method(ghostmg::Cycle cycle, int sweeps, int coarsest_cells) {
  return {.method = ghostmg::Method::multigrid,
          .cycle = cycle,
          .smoother = ghostmg::Smoother::lexicographic,
          .boundary_relaxation = ghostmg::BoundaryRelaxation::fictitious_time,
          .pre_sweeps = sweeps - 1,
          .post_sweeps = 1,
          .band_sweeps = 5,
          .band_width = 3,
          .coarsest_cells = coarsest_cells};
}

/// The start of the paper's smoothing experiment.
inline double ripple(const Point& x) {
  return std::sin(40 * std::numbers::pi * x[0]) * std::sin(50 * std::numbers::pi * x[1]);
}

}  // namespace paper
