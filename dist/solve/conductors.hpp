#pragma once

#include <ghostmg/dist/solve/null_spaces.hpp>
#include <ghostmg/results.hpp>

namespace ghostmg::detail {

/// Floating conductors, by superposition. The solution is that for given potentials, plus the combination of
/// stored responses that gives each conductor its flux. Where only conductors fix u on a set of components, a
/// constant source joins the unknowns and a zero mean the equations. Members are collective unless marked
/// local.
class Conductors {
 public:
  /// Solves from a zero guess for the data, with a constant scaled source on each set.
  using Solve = std::function<Result(const BoundaryData& data, const std::vector<double>& sources,
                                     const Array<double>& x)>;

  /// Finds the conductors. Throws InputError if one is too small for the grid.
  Conductors(const Discretization& scheme, NullSpace& sets);

  /// Local.
  bool empty() const { return conditions_.empty(); }
  bool has_responses() const { return responses_.size() == amounts_.size(); }
  /// Local: the problem's data, with the conductors at their present potentials.
  BoundaryData data() const;
  /// Local: the present constant scaled source on each set, and the response to it.
  std::vector<double> sources() const { return {amounts_.begin() + std::ssize(conditions_), amounts_.end()}; }
  const Array<double>& source_response(int set) const { return responses_[conditions_.size() + set]; }

  /// Solves for the responses that are missing, and stops at one that fails. Returns that one's result, or
  /// else the last, with the iterations of all.
  Result find_responses(const Solve& solve);
  /// Adds the responses that give x its fluxes and means. Returns a bound on the change of x.
  double adjust(const Array<double>& x);

 private:
  /// The conductors' fluxes, then the sets' means.
  std::vector<double> constraints(const Array<double>& x, const BoundaryData& data);

  const Discretization& scheme_;
  NullSpace& sets_;
  std::vector<int> conditions_;  ///< of the conductors
  std::vector<Array<double>>
      responses_;               ///< to each conductor's unit potential, then to each set's unit source
  std::vector<double> sizes_;   ///< the responses' maximum norms
  std::vector<double> matrix_;  ///< their constraints, a column each, row-major
  std::vector<double> amounts_;
};

}  // namespace ghostmg::detail
