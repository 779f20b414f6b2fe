#pragma once

#include <ghostmg/dist/multigrid/hierarchy.hpp>
#include <ghostmg/dist/solve/null_spaces.hpp>

namespace ghostmg::detail {

/// A right-hand side on the device.
struct RightHandSide {
  Array<double> b;
  double largest = 0;                   ///< of its entries, over all ranks
  double source_size = 0;               ///< the sum of the scaled source's sizes, or less
  double norm = -1;                     ///< the residual of a zero guess, once known
  std::vector<double> removed;          ///< for each free component, the scaled source taken out so far
  std::function<bool()> requirement{};  ///< as in Stopping::require
};

/// The outer iteration: residuals in double precision around the cycle. All members are collective.
class Iteration {
 public:
  virtual ~Iteration() = default;

  /// Improves x, whose halo must be current and stays so. `from_zero` promises that x is zero. The stopping
  /// rule and the callback come from `options`.
  virtual Result solve(RightHandSide& rhs, const Array<double>& x, bool from_zero,
                       const Options& options) = 0;

  /// Local: where only the solution's energy is wanted, lets solves end once that is within the tolerance.
  /// `energy` estimates it for the iterate, in the rows' units. Only a symmetric iteration can tell.
  virtual void aim_at_energy(const std::function<double()>& /*energy*/) {}

  /// r = b - A x at the owned unknowns.
  virtual void defect(const Array<double>& b, const Array<double>& x, const Array<double>& r) const = 0;
  /// z = one cycle applied to r, halo included.
  virtual void precondition(const Array<double>& r, const Array<double>& z) = 0;
  /// The largest owned entry in size, over all ranks.
  virtual double max_norm(const Array<double>& values) const = 0;
};

/// Builds the hierarchy, in single precision wherever that cannot slow convergence. The context is that of
/// the scheme's second order.
std::unique_ptr<Iteration> make_iteration(const Discretization& scheme, HierarchyContext& context,
                                          NullSpaces& null_spaces);

}  // namespace ghostmg::detail
