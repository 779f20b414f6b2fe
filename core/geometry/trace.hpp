#pragma once

#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// A segment, split where it changes side. Stretches no longer than the frame's `touch` are passed over.
class Trace {
 public:
  /// A stretch outside the formula, as parts of the segment.
  struct Gap {
    double begin;
    double end;
  };

  Trace(const Tree& tree, const Frame& frame, const Point& from, const Point& to);

  const std::vector<Gap>& gaps() const { return gaps_; }

  /// The leaf that bounds the formula at part t of the segment, and its foot there.
  std::optional<std::pair<const Term*, Foot>> boundary_at(double t) const;

  /// Whether a gap is a wall. A segment that only grazes a smooth surface, so that the normals where it
  /// leaves and returns are within 60 degrees, meets none: the solution continues smoothly under such a cap.
  bool meets_wall() const;

 private:
  struct Root {
    double t;
    const Term* leaf;
  };

  const Tree* tree_;
  const Frame* frame_;
  Point from_;
  Point along_;
  double slack_;  ///< `touch`, a few times, as a part of the segment
  std::vector<Root> roots_;
  std::vector<Gap> gaps_;
};

/// The nearest point of the formula's boundary within `radius` that is the foot of p on a leaf. Of equally
/// near ones, that on the lowest surface.
std::optional<std::pair<const Term*, Foot>> nearest_foot(const Tree& tree, const Frame& frame, const Point& p,
                                                         double radius);

}  // namespace ghostmg::detail
