#pragma once

#include <ghostmg/core/discretization/quadrature.hpp>
#include <ghostmg/dist/api/detail/fields.hpp>
#include <ghostmg/solver.hpp>

namespace ghostmg::detail {

/// Floating conductors, by superposition: each has a stored response to a unit potential.
struct Conductors {
  std::vector<int> entries;
  std::vector<BoundaryFacet> facets;
  /// One for each conductor, then one for a unit source on each set of parts that only conductors hold.
  std::vector<Array<double>> responses;
  std::vector<double> matrix;  ///< the responses' fluxes and means, row-major
  std::vector<double> amounts;
};

/// How the solution reaches the owned nodes that have a value but no row.
struct Continuation {
  SparseRows<double> rows;
  NodeSet on_faces;  ///< those in the domain, which get more than an extrapolation
};

/// The share of their size by which data may fail to balance on a part `cells` across: O(1 / cells^2) if they
/// are smooth, and O(1 / cells) if not.
inline double imbalance_allowance(double cells) { return std::min(0.5, (0.2 + 20 / cells) / cells); }

/// The state behind a Solver, whose members it mirrors. They are spread over session*.cpp by job.
class Session {
 public:
  Session(MPI_Comm comm, Problem problem, Options options);

  Result solve();
  void set_guess(const Field& guess);
  void set_source(const Field& source);
  /// The entry, for a change to its data.
  Boundary& edit_boundary(int boundary);
  void set_coefficient(const Field& coefficient);
  void set_reaction(const Field& reaction);
  void set_regions(std::vector<Region> regions);

  void get(Quantity quantity, const std::vector<Block>& blocks);
  std::vector<Probe> probe(const std::vector<Point>& points);
  Integrals integrals();
  Errors errors(const Field& exact);

  void apply(const std::vector<Block>& in, const std::vector<Block>& out, bool inverse);
  Factor convergence_factor();
  std::vector<double> smoothing_factors(const Field& start, int sweeps);

  std::vector<Timing> timings() const { return timers_.table(comm_); }
  const SetupInfo& info() const { return info_; }
  const Grid& grid() const { return problem_->grid; }
  const Comm& comm() const { return comm_; }
  IndexBox local_box() const;

 private:
  /// A field of the equation: how it was given, and its values on the current geometry.
  struct Given {
    std::optional<Field> field;  ///< empty if it came as blocks, which are not kept
    std::optional<NodalField> nodal;
  };

  void announce(std::string_view stage) const;
  void give(Given& given, const Field& field, const char* name, Allowed allowed);
  /// Sets up rows and levels, if all coefficients are at hand.
  void build();
  /// Throws unless `build` has succeeded.
  void require_operator() const;
  HierarchyContext context();
  Array<double> new_vector(Space space = Space::device) const {
    return Array<double>(finest_->grid().layout.size(), space);
  }

  /// The entries' values, with the conductors at their present potentials.
  BoundaryData boundary_data() const;
  /// `sources` are constants for the sets of parts that only conductors hold.
  void fill(RightHandSide& rhs, const Array<double>& source, const BoundaryData& data,
            const std::vector<double>& sources);
  void update_right_hand_side();
  Result iterate();
  void report_removed_source(Result& result);
  void report_weak_hold(Result& result);

  void find_responses(Iteration& iteration);
  std::vector<double> constraints(const Array<double>& u, const BoundaryData& data);
  Result solve_with_conductors();
  void report_conductor_balance(Result& result);

  /// Brings a vector to the host with its whole margin.
  Reconstruction reconstruct(const Array<double>& u, BoundaryData data);
  /// The solution on the host, with values at all of FinestLevel::valued.
  const Reconstruction& solution();
  double face_value(const Reconstruction& solution, const Index& node) const;
  int condition_at(const Index& node) const;
  NodeSet conditioned_nodes() const;

  Comm comm_;
  Options options_;
  Timers timers_;
  std::unique_ptr<Problem> problem_;
  std::unique_ptr<Conditions> conditions_;
  std::unique_ptr<FinestLevel> finest_;
  Given source_;
  Array<double> spare_source_;
  Given coefficient_;
  Given reaction_;
  LooseParts loose_;
  std::unique_ptr<Iteration> iteration_;
  Conductors conductors_;
  SetupInfo info_;

  Array<double> x_;
  bool x_is_zero_ = true;
  RightHandSide rhs_;
  bool rhs_is_current_ = false;
  std::optional<Reconstruction> solution_;
  std::optional<Continuation> continuation_;
};

}  // namespace ghostmg::detail
