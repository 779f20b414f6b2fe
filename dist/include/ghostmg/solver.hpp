#pragma once

#include <mpi.h>

#include <memory>
#include <string>
#include <vector>

#include <ghostmg/error.hpp>
#include <ghostmg/options.hpp>
#include <ghostmg/problem.hpp>
#include <ghostmg/results.hpp>

namespace ghostmg {

class Solver;
namespace detail {
class Session;
Session& session_of(const Solver& solver);
}  // namespace detail

/// Sets a problem up once and solves it many times. MPI and Kokkos must be running for its lifetime.
/// Unless marked local, every member is collective, the destructor too, and throws on all ranks or none.
class Solver {
 public:
  Solver(MPI_Comm comm, Problem problem, Options options = {});
  ~Solver();
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;

  /// Iterates from the current solution: zero at first, then the last result or guess.
  Result solve();

  /// Subtracts coefficient grad p from a staggered velocity, so that its divergence in every cell is the
  /// problem's source: none by default. The coefficient is 1 / density, Neumann surfaces are walls, and p
  /// becomes the solution. The grid must be cell-centred. Closed faces keep their values, and so do all if
  /// the solve does not converge.
  Result project(const FaceBlocks& velocity);

  /// Arrays are read during the call that is given them, and not kept.
  void set_guess(const Field& guess);
  void set_source(const Field& source);
  void set_boundary_value(int boundary, BoundaryField value);
  void set_boundary_flux(int boundary, double flux);
  /// For `project`: the components of a wall's velocity. Until then a region's surface is at rest, and a
  /// face of the box has the velocity that the caller gives there.
  void set_wall_velocity(int boundary, std::array<BoundaryField, 3> velocity);
  void set_periodic_rise(const Point& rise);
  void set_coefficient(const Field& coefficient);
  void set_reaction(const Field& reaction);
  /// Moves the geometry. The solution is carried over, and continued to the nodes that are uncovered.
  void set_regions(std::vector<Region> regions);

  /// Copies into the caller's blocks, which may lie anywhere in the grid and overlap.
  void get(Quantity quantity, const std::vector<Block>& blocks) const;
  /// Each rank passes its own points and gets their values.
  std::vector<Probe> probe(const std::vector<Point>& points) const;
  Integrals integrals() const;
  Balance balance() const;
  Statistics statistics() const;
  /// In the order of Problem::materials, and then the background.
  std::vector<MaterialStatistics> materials() const;
  /// In the order of Problem::interfaces.
  std::vector<InterfaceIntegrals> interfaces() const;
  /// Compares with a constant or callable `exact`, up to a constant on the parts that are fixed only up to
  /// one.
  Errors errors(const Field& exact) const;
  /// The same with an exact solution for each material, and then the background.
  Errors errors_by_material(const std::vector<Field>& exact) const;

  /// out = A in, over Quantity::unknown. An inside row is the equation's left side; a ghost's row is its
  /// condition's, scaled to the size of an inside row. Rows at edges and thin walls mix the two.
  void apply_operator(const std::vector<Block>& in, const std::vector<Block>& out);
  /// out = one cycle's approximation of the inverse of A, applied to in.
  void apply_preconditioner(const std::vector<Block>& in, const std::vector<Block>& out);

  /// The asymptotic convergence factor of the unaccelerated cycle on the homogeneous problem.
  Factor convergence_factor();
  /// Ratios of successive defects under relaxation alone on the homogeneous problem, from `start`.
  std::vector<double> smoothing_factors(const Field& start, int sweeps);

  /// Empty unless Options::timers is set.
  std::vector<Timing> timings() const;

  /// Local.
  const SetupInfo& info() const;
  const Grid& grid() const;
  /// Local: by the numbers of Quantity::material, so "background" is the last; none if there are no
  /// materials.
  std::vector<std::string> material_names() const;
  /// Local: the solver's duplicate of the caller's communicator.
  MPI_Comm communicator() const;
  /// Local: this rank's nodes, possibly none. The ranks' boxes tile Grid::nodes().
  IndexBox local_box() const;

 private:
  friend detail::Session& detail::session_of(const Solver& solver);

  std::unique_ptr<detail::Session> session_;
};

/// Sizes a job on `ranks` ranks from a sample of the geometry, without setting it up. Collective.
Estimate estimate(MPI_Comm comm, const Problem& problem, const Options& options, int ranks);

/// Local: for each point of the box, the number of the first material whose shape holds it, or their count.
/// It needs no solver, and takes no heed of the regions. Shapes sampled from blocks cannot be asked.
std::vector<int> materials_at(const Problem& problem, const std::vector<Point>& points);

}  // namespace ghostmg
