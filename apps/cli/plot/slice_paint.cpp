// Turns a slice into pixels: colours, the domain's outline and the interfaces.
#include <algorithm>
#include <cmath>

#include "plot/slice.hpp"

namespace ghostmg::cli {
namespace {

/// Lines around voxels of fewer pixels than this would hide them.
constexpr double least_pixels_per_voxel = 4;

/// How many of the eight points around a pixel a straight line of full darkness leaves on its far side.
constexpr double points_across_a_line = 3;

}  // namespace

// The nearest voxel's; or, for a smooth surface, the one with the most weight around the point.
int Slice::scanned_material(double x, double y) const {
  const bool is_smooth = problem_->scan && problem_->scan->surface == Scan::Surface::smooth;
  const Corners around = corners(x, y);
  std::array<int, 4> found{};
  for (int c = 0; c < 4; ++c)
    found[c] = inside_[around.nodes[c]] == 1 ? static_cast<int>(material_[around.nodes[c]]) : outside;
  std::array<double, 4> votes{};
  for (int c = 0; c < 4; ++c)
    for (int other = 0; other < 4; ++other)
      if (other == c || (is_smooth && found[other] == found[c])) votes[c] += around.weights[other];
  return found[std::ranges::max_element(votes) - votes.begin()];
}

// Shapes are asked at the pixels themselves, so that a layer between the nodes shows too.
std::vector<int> Slice::pixel_materials(const Panel& panel) const {
  std::vector<int> materials;
  std::vector<Point> points;
  panel.for_each_pixel([&](int, int, double x, double y) {
    materials.push_back(problem_->scan ? scanned_material(x, y) : is_inside(x, y) ? 0 : outside);
    if (problem_->scan || materials.back() == outside) return;
    Point& point = points.emplace_back(grid_.position({node_, node_, node_}));
    point[across_] = x;
    if (up_ < grid_.dimension) point[up_] = y;
  });
  if (problem_->scan || problem_->materials.empty()) return materials;
  const std::vector<int> found = materials_at(*problem_, points);
  auto next = found.begin();
  for (int& material : materials)
    if (material != outside) material = *next++;
  return materials;
}

bool Slice::has_room_for_lines(const Panel& panel) const {
  const std::optional<Scan>& scan = problem_->scan;
  return !scan || scan->voxel[across_] >= least_pixels_per_voxel * panel.step_x();
}

void Slice::draw_interfaces(const Panel& panel, const std::vector<int>& materials) const {
  const int width = panel.width(), height = static_cast<int>(materials.size()) / width;
  int pixel = 0;
  panel.for_each_pixel([&](int column, int row, double, double) {
    const int i = pixel % width, j = pixel / width, own = materials[pixel++];
    if (own == outside) return;
    int others = 0;
    for (int b = std::max(j - 1, 0); b <= std::min(j + 1, height - 1); ++b)
      for (int a = std::max(i - 1, 0); a <= std::min(i + 1, width - 1); ++a)
        others += static_cast<int>(materials[b * width + a] != own && materials[b * width + a] != outside);
    // Each side draws half of the line.
    if (others > 0) panel.canvas.blend(column, row, black, std::min(1.0, others / points_across_a_line) / 2);
  });
}

void Slice::paint_interfaces(const Panel& panel) const {
  if (has_room_for_lines(panel)) draw_interfaces(panel, pixel_materials(panel));
}

void Slice::paint(const Panel& panel, const std::function<Colour(double, int)>& colour) const {
  const std::vector<int> materials = pixel_materials(panel);
  const bool has_lines = has_room_for_lines(panel);
  const double dx = panel.step_x(), dy = panel.step_y();
  auto next = materials.begin();
  panel.for_each_pixel([&](int column, int row, double x, double y) {
    if (const int material = *next++; material != outside) {
      double value = interpolate(values_, x, y, std::nan(""), material);
      if (std::isnan(value)) value = interpolate(values_, x, y, std::nan(""));  // no node of it is near
      panel.canvas.blend(column, row, colour(value, material));
    }
    if (!has_lines) return;
    // The outline is darkest where half of a small ring around the pixel is in the domain.
    int count = 0;
    for (const double a : {-0.9, 0.9})
      for (const double b : {-0.4, 0.4})
        count += static_cast<int>(is_inside(x + a * dx, y + b * dy)) +
                 static_cast<int>(is_inside(x + b * dx, y + a * dy));
    panel.canvas.blend(column, row, black, std::min(count, 8 - count) / points_across_a_line);
  });
  if (has_lines) draw_interfaces(panel, materials);
}

}  // namespace ghostmg::cli
