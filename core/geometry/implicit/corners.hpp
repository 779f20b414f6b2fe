#pragma once

#include <ghostmg/core/geometry/implicit/implicit.hpp>

namespace ghostmg::detail {

/// An implicit sheet's function at the corners of a block of cells, which are numbered x fastest. A cell has
/// the number of its lowest corner. Along an axis that the grid lacks, the next corner is the same one.
class Corners {
 public:
  /// With `negate`, the outer side counts as in. Nothing is evaluated before `sample`.
  Corners(const Implicit& sheet, const CellPlanes& planes, const IndexBox& nodes, bool negate);
  void sample() {
    if (f_.empty()) evaluate();
  }

  int count() const { return static_cast<int>(f_.size()); }
  int number(const Index& node) const {
    return (node[0] - box_.lower[0]) * stride_[0] + (node[1] - box_.lower[1]) * stride_[1] +
           (node[2] - box_.lower[2]) * stride_[2];
  }
  /// Of a node's cell.
  Bounds bounds(const Index& node) const {
    const Index i = minus(node, box_.lower);
    return {{at_[0][i[0]], at_[1][i[1]], at_[2][i[2]]},
            {at_[0][i[0] + 1], at_[1][i[1] + 1], at_[2][i[2] + 1]}};
  }
  int stride(int axis) const { return stride_[axis]; }
  /// From a cell's number to that of its corner c, where bit a of c picks the upper end of axis a.
  int offset(int c) const { return offset_[c]; }

  std::span<const double> values() const { return f_; }
  double operator[](int corner) const { return f_[corner]; }
  bool counts_as_in(double f) const { return (f < 0) != negate_; }
  bool is_in(int corner) const { return counts_as_in(f_[corner]); }

  /// Anywhere. Where a formula is undefined, the domain is not; it may be so just beyond the box, by a hair.
  double value(const Point& p) const {
    const Point x{p[0], planes_.dim > 1 ? p[1] : 0, planes_.dim > 2 ? p[2] : 0};
    const double f = sheet_.value(x);
    return std::isnan(f) ? value_within(x) : f;
  }

  /// The same at many points. It may change them.
  void values(std::span<Point> points, std::span<double> f) const;

  /// Which corners of a cell are in: bit c for corner c.
  unsigned corners_in(int cell) const {
    unsigned in = 0;
    for (int c = 0; c < 8; ++c) in |= is_in(cell + offset_[c]) ? 1U << c : 0;
    return in;
  }

  /// The function at a cell's corners.
  struct Glance {
    double low;
    double high;
    double bend;  ///< the largest sum of second differences

    bool is_crossed() const { return low < 0 && high >= 0; }
    /// Second differences below this share of the range mean a radius of five cells or more. At the kink of
    /// an edge or a thin wall they are about as large as the range itself.
    bool is_gentle() const { return bend < 0.4 * (high - low); }
  };
  Glance glance(int cell) const {
    Glance found{f_[cell], f_[cell], 0};
    for (const int to : offset_)
      found = {std::min(found.low, f_[cell + to]), std::max(found.high, f_[cell + to]),
               std::max(found.bend, bend_[cell + to])};
    return found;
  }

 private:
  /// Blocks have at most 8 cells along an axis.
  static constexpr int most_planes = 9;

  void evaluate();
  void add_bends(int axis);
  double value_within(const Point& x) const;

  const Implicit& sheet_;
  const CellPlanes& planes_;
  IndexBox box_;  ///< corner i is the lowest of node i's cell
  bool negate_;
  Index stride_{};
  std::array<int, 8> offset_{};
  std::array<std::array<double, most_planes>, 3> at_{};  ///< the corners' coordinates, by axis
  std::vector<double> f_;
  std::vector<double> bend_;
};

}  // namespace ghostmg::detail
