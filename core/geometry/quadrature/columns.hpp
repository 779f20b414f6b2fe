// Quadrature by height functions, after Saye (SIAM J. Sci. Comput. 37, 2015). A box is crossed by columns
// along one axis. Their feet are Gauss points of its base, which is divided wherever a column's content
// changes: into slices along an outer axis, and each slice into strips along an inner one.
#pragma once

#include <ghostmg/core/geometry/quadrature/changes.hpp>
#include <ghostmg/core/geometry/quadrature/gauss.hpp>
#include <ghostmg/core/geometry/quadrature/line_roots.hpp>
#include <ghostmg/core/geometry/quadrature/rule_cell.hpp>

namespace ghostmg::detail {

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

  /// Once more columns than these have been asked for, the rule is given up.
  void allow(int columns) { columns_left_ = columns; }
  bool has_given_up() const { return columns_left_ < 0; }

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
    int votes = 0;  ///< its points on the boundary, less the others
  };
  /// Of a column.
  struct Base {
    double weight;
    Strip* strip;
  };

  void add_base(const Bounds& box, int depth);
  double choose_axes();
  Point foot(double outer, double inner, double level) const {
    return with(with(with({}, outer_, outer), inner_, inner), task_.axis, level);
  }
  /// Where the outermost probes lie within a stretch: clear of the sheets' own thickness at an edge.
  double inset() const { return cell_.frame.graze(); }
  int node_count(double turn) const {
    const Point size = box_.upper - box_.lower;
    return gauss_count(turn, size[inner_] * (cell_.frame.dim == 3 ? size[outer_] : 1), cell_.frame.dim);
  }
  bool is_labelled() const { return task_.surface != nullptr && cell_.label; }
  /// Whether a point of the task's surface bounds the domain, and belongs to no other leaf.
  bool is_boundary(const Foot& foot) const;

  // columns.cpp: strips between the rims, found in batches.
  void divide_at_rims(int slices);
  // column_changes.cpp: strips between edges and labels as well. False if the base should be halved.
  bool divide_at_changes(int slices, bool last);
  void read_column(const Point& foot, std::size_t wanted, Traits& traits);
  // column_points.cpp: the strips' points. Returns whether they have but one label.
  bool add_strips(bool with_probes);
  void add_volume();
  bool add_surface();

  RuleCell& cell_;
  int columns_left_ = 0;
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
  std::vector<Base> bases_;  ///< of the feet
  std::vector<Point> points_;
  std::vector<Point> normals_;
};

}  // namespace ghostmg::detail
