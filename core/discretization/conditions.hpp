#pragma once

#include <string>
#include <vector>

#include <ghostmg/core/discretization/boundary_point.hpp>
#include <ghostmg/core/geometry/domain.hpp>

namespace ghostmg::detail {

/// For work that asks the domain alone, and for work that evaluates a field.
inline Threads threads_for(const Problem& problem, const Domain& domain) {
  return Threads(problem.thread_safe || !domain.has_callables());
}
inline Threads threads_for(const Problem& problem, const Field& field) {
  return Threads(problem.thread_safe || std::holds_alternative<double>(field.source()));
}

/// Decides which boundary entry holds where. It refers to the problem, which must outlive it.
class Conditions {
 public:
  /// Throws InputError if an entry names a surface that does not exist.
  /// With `snaps`, `where` sees decimal points.
  explicit Conditions(const Problem& problem, bool snaps = true);

  /// The condition at `hit`, as seen from `node`. Throws InputError if none matches or k is senseless.
  BoundaryPoint at(const Hit& hit, const Index& node) const;
  /// The same for a condition that is known to hold.
  BoundaryPoint point(int condition, const Hit& hit, const Index& node) const;
  /// The same, or nothing if no entry matches.
  std::optional<BoundaryPoint> find(const Hit& hit, const Index& node) const;

  /// The entry's value; zero on floating conductors and on the axis. Throws InputError if it is not finite.
  double value(const BoundaryPoint& point) const;

  /// Whether a condition's `on` names a surface.
  bool is_on(int condition, int surface) const { return applies_[condition][surface]; }
  /// The number of the first condition that matches; nothing if none does.
  std::optional<int> match(const Hit& hit) const;
  /// What `where` sees of a point or a normal. A coordinate within round-off of a short decimal number
  /// becomes that number, so that `x >= 0.7` holds on all of a face at 0.7.
  Point decimal_point(const Point& x) const;
  static Point decimal_normal(const Point& normal);
  [[noreturn]] void refuse_unmatched(const Hit& hit) const;

  /// For work that evaluates the conditions and asks the domain.
  Threads threads(const Domain& domain) const;

  const Lattice& lattice() const { return lattice_; }
  const std::vector<Boundary>& boundaries() const { return problem_->boundaries; }
  bool floats(int condition) const {
    return condition != BoundaryPoint::on_axis && boundaries()[condition].type == Condition::floating;
  }
  bool any_floats() const {
    return std::any_of(boundaries().begin(), boundaries().end(),
                       [](const Boundary& boundary) { return boundary.type == Condition::floating; });
  }
  /// The number of the entry for two materials, and whether it names them the other way round; nothing if
  /// there is none.
  std::optional<std::pair<int, bool>> interface_between(int material, int other) const;
  bool has_materials() const { return !problem_->materials.empty(); }
  const std::vector<Interface>& interfaces() const { return problem_->interfaces; }
  /// One of an interface's fields, which messages call `key`. Throws InputError if it is not finite, or is
  /// below `least`.
  double interface_value(int entry, BoundaryField Interface::*field, const char* key, const Point& x,
                         const Point& normal, double least) const;
  std::string interface_name(int entry) const;

  int face(int direction) const { return static_cast<int>(problem_->regions.size()) + direction; }
  /// The surface of a scan: the region that a smooth one has become, or else the number after the faces'.
  int image() const { return problem_->regions.empty() ? face(2 * lattice_.dim) : 0; }
  std::string surface_name(int surface) const;
  std::string condition_name(int condition) const;

 private:
  std::string face_name(int direction) const;

  const Problem* problem_;
  Lattice lattice_;
  bool snaps_;
  double decade_;                            ///< the least power of ten that no coordinate exceeds
  std::vector<std::vector<bool>> applies_;   ///< by condition and surface
  std::vector<std::array<int, 2>> between_;  ///< by interface, its materials
};

/// The data of one solve: the value g at each boundary point, and whether the source acts.
struct BoundaryData {
  const Conditions* conditions;
  bool given;                      ///< the problem's values and its source apply; otherwise they are zero
  std::vector<double> potentials;  ///< of the floating conductors, by condition; zero for the others

  double potential(int condition) const {
    return condition == BoundaryPoint::on_axis ? 0 : potentials[condition];
  }
  double operator()(const BoundaryPoint& point) const {
    return (given ? conditions->value(point) : 0) + potential(point.condition);
  }
};

}  // namespace ghostmg::detail
