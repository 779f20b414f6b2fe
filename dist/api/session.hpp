#pragma once

#include <ghostmg/dist/results/solution.hpp>
#include <ghostmg/dist/results/staggered.hpp>

namespace ghostmg::detail {

/// The state behind a Solver: a chain in which each link is built from those before it.
///   problem -> discretization -> fields -> system -> solution
/// A change drops the links that follow it. Members are collective unless marked local, and are to be called
/// within Comm::agree.
class Session {
 public:
  Session(std::shared_ptr<const Comm> comm, Problem problem, Options options);

  void set_regions(std::vector<Region> regions);
  void set_coefficient(const Field& coefficient);
  void set_reaction(const Field& reaction);
  void set_source(const Field& source);
  /// The condition, for a change to its data.
  Boundary& edit_boundary(int boundary);
  void set_periodic_rise(const Point& rise);
  void set_wall_velocity(int boundary, std::array<BoundaryField, 3> velocity);
  void set_guess(const Field& guess);
  Result solve();
  Result project(const FaceBlocks& velocity);

  /// Local.
  const Comm& comm() const { return comm_; }
  const Timers& timers() const { return timers_; }
  const SetupInfo& info() const { return info_; }
  const Discretization& scheme() const { return *scheme_; }
  /// The iteration's vector, on the device.
  const Array<double>& iterate() const { return x_; }
  /// Local. They throw InputError while a field that came as blocks waits to be given again.
  System& system();
  System& system_with_source();

  const Solution& solution();
  Staggered& staggered();
  /// The solution at Discretization::valued; or, while there is no system, the guess.
  Array<double> values();

 private:
  /// A field of the equation: how it was given, and its values on the current geometry.
  struct Given {
    std::vector<Field>
        fields;  ///< one, or a coefficient for each axis; none if it came as blocks, which are not kept
    std::optional<NodalField> nodal;
  };

  void announce(std::string_view stage) const;
  std::unique_ptr<Discretization> discretize(Problem& problem, const Partition* previous);
  void keep(Given& given, std::vector<Field> fields, NodalField nodal) const;
  void load_coefficient(const std::vector<Field>& fields);
  void load_reaction(const Field& field);
  /// Sets up the rows and the system, if the coefficient and the reaction are at hand.
  void build();
  /// Local: drops what was read from the solution, and the source of a projection.
  void forget_solution();

  std::shared_ptr<const Comm> shared_comm_;
  const Comm& comm_;
  Options options_;
  Timers timers_;
  SetupInfo info_;

  std::unique_ptr<Problem> problem_;
  std::unique_ptr<Discretization> scheme_;
  Given coefficient_;
  Given reaction_;
  Given source_;
  Array<double> spare_source_;  ///< a failed load must leave the old source, so two arrays take turns
  WallVelocities wall_velocities_;
  std::optional<Staggered> staggered_;
  std::unique_ptr<System> system_;
  Array<double> x_;
  bool x_is_zero_ = true;
  std::optional<Solution> solution_;
};

}  // namespace ghostmg::detail
