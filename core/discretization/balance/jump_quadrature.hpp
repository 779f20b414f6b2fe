#pragma once

#include <ghostmg/core/grid/lattice.hpp>
#include <ghostmg/core/grid/node_set.hpp>
#include <ghostmg/field.hpp>

namespace ghostmg::detail {

/// The nodes of `box` in whose cells a piecewise field may jump.
NodeSet cells_with_jumps(const Lattice& lattice, const IndexBox& box, const Field::Jumps& may_jump);

/// Integrates a piecewise field over boxes around a node, whose lengths are in cells, at a bounded cost.
/// Slabs without a jump are peeled off; the rest is crossed by a few lines, along which jumps are found by
/// bisection.
class JumpQuadrature {
 public:
  /// NaN outside the domain.
  using Value = std::function<double(const Point& offset)>;

  /// `partial` says that the domain may not fill the boxes, so that even a slab needs several samples.
  JumpQuadrature(const Lattice& lattice, const Index& node, const Field::Jumps& may_jump, Value value,
                 bool partial)
      : lattice_(lattice), node_(node), may_jump_(may_jump), value_(std::move(value)), partial_(partial) {}

  /// Over the domain's part of the box; NaN if no sample lies in it.
  double mean(const Bounds& box);
  /// The coefficient for a flux along `axis`: the harmonic mean along it, and the arithmetic mean of that
  /// across.
  double conductivity(const Bounds& whole, int axis);
  /// The ratio of the extreme values that were met.
  double contrast() const { return largest_ / least_; }

 private:
  /// The integrals of 1, of the field and of its inverse, within the domain.
  struct Sums {
    double size = 0;
    double value = 0;
    double inverse = 0;
  };

  bool may_jump(const Bounds& box) const { return lattice_.may_jump(node_, box, may_jump_); }
  void add_sample(const Point& x, double weight, Sums& sums);
  void add_line(const Bounds& line, int axis, double weight, Sums& sums);
  void add_box(Bounds box, int halvings, Sums& sums);
  /// Calls visit(line, its share of the cross-section) for `count` lines along each other axis.
  template <class Visit>
  void for_each_line(const Bounds& box, int axis, int count, const Visit& visit) const;

  const Lattice& lattice_;
  Index node_;
  const Field::Jumps& may_jump_;
  Value value_;
  bool partial_;
  double least_ = std::numeric_limits<double>::max();
  double largest_ = 0;
};

}  // namespace ghostmg::detail
