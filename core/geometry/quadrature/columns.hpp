// Quadrature by height functions, after Saye (SIAM J. Sci. Comput. 37, 2015). A box is crossed by columns
// along one axis. Their feet are Gauss points of its base, which is divided wherever a column's content
// changes: into slices along an outer axis, and each slice into strips along an inner one.
#pragma once

#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/core/geometry/quadrature/changes.hpp>
#include <ghostmg/core/geometry/quadrature/line_roots.hpp>

namespace ghostmg::detail {

/// The cell whose rule is being made.
struct RuleCell {
  const Frame& frame;
  Point spacing;
  const Labeller& label;
  std::function<Hit(int surface, const Foot& foot)> to_hit;
  Point node{};
  const Tree* tree = nullptr;  ///< the formula in and right around the cell
  CellRule rule{};
  int columns_left = 0;  ///< once it is negative, the rule is given up
};

/// What to integrate over a box.
struct ColumnTask {
  int axis;                         ///< of the columns
  double turn;                      ///< the largest of the height functions
  std::span<const Relief> heights;  ///< the sheets that divide the columns
  std::span<const Relief> leaves;   ///< all that cut the box
  const Tree* volume = nullptr;     ///< the formula in the box, if its volume is wanted
  /// The leaf whose surface is wanted: the only one of `heights`, or else the box is flat and lies in it.
  const Term* surface = nullptr;
  int facing = 0;  ///< of a flat box: the sign of the normal
};

class ColumnRule {
 public:
  explicit ColumnRule(RuleCell& cell) : cell_(cell) {}

  /// Adds to the cell's rule.
  void add(const ColumnTask& task, const Bounds& box);

 private:
  /// A sheet on the top or the bottom of the box, where it enters or leaves the columns.
  struct Rim {
    Relief relief;
    double level;
  };
  /// A part of a slice. One without weight only probes the labels.
  struct Strip {
    double slice;
    double weight;
    double from;
    double to;
  };

  void add_base(const Bounds& box, int depth);
  double choose_axes();
  Point foot(double outer, double inner, double level) const {
    return with(with(with({}, outer_, outer), inner_, inner), task_.axis, level);
  }
  /// Where the outermost probes lie within a stretch: clear of the sheets' own thickness at an edge.
  double inset() const { return cell_.frame.graze(); }
  bool is_labelled() const { return task_.surface != nullptr && cell_.label; }
  /// Whether a point of the task's surface bounds the domain, and belongs to no other leaf.
  bool is_boundary(const Foot& foot) const;

  // columns.cpp: strips between the rims, found in batches.
  void divide_at_rims(int slices);
  // column_changes.cpp: strips between edges and labels as well. Returns an estimate of the error.
  double divide_at_changes(int slices);
  void read_column(const Point& foot, std::size_t wanted, Traits& traits);
  // column_points.cpp: the strips' points. Returns whether they have but one label.
  bool add_strips(bool with_probes);
  void add_volume();
  bool add_surface();

  RuleCell& cell_;
  ColumnTask task_{};
  Bounds box_{};
  int outer_ = 0;
  int inner_ = 0;
  std::vector<Rim> rims_;
  std::vector<Strip> strips_;
  LineRoots finder_;
  std::vector<LineRoots::Root> roots_;
  std::vector<Strip> slices_;
  std::vector<Point> feet_;
  std::vector<double> weights_;  ///< of the feet
  std::vector<Point> points_;
  std::vector<Point> normals_;
};

}  // namespace ghostmg::detail
