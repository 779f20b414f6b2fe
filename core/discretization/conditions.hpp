#pragma once

#include <string>
#include <vector>

#include <ghostmg/core/discretization/boundary_point.hpp>
#include <ghostmg/core/geometry/domain.hpp>

namespace ghostmg::detail {

/// Decides which boundary entry holds where. It refers to the problem, which must outlive it.
class Conditions {
 public:
  /// Throws InputError if an entry names a surface that does not exist.
  explicit Conditions(const Problem& problem);

  /// The condition at `hit`, as seen from `node`. Throws InputError if none matches or k is senseless.
  BoundaryPoint at(const Hit& hit, const Index& node) const;
  /// The same, or nothing if no entry matches.
  std::optional<BoundaryPoint> find(const Hit& hit, const Index& node) const;

  /// The entry's value; zero on floating conductors and on the axis. Throws InputError if it is not finite.
  double value(const BoundaryPoint& point) const;

  int face(int direction) const { return static_cast<int>(problem_->regions.size()) + direction; }
  std::string surface_name(int surface) const;
  std::string entry_name(int entry) const;

 private:
  std::string face_name(int direction) const;

  const Problem* problem_;
  Lattice lattice_;
  std::vector<std::vector<bool>> applies_;  ///< by entry and surface
};

}  // namespace ghostmg::detail
