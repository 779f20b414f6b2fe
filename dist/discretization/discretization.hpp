#pragma once

#include <ghostmg/core/discretization/finest_grid.hpp>
#include <ghostmg/core/discretization/reconstruction.hpp>
#include <ghostmg/core/transfer/aggregation.hpp>
#include <ghostmg/dist/discretization/components.hpp>
#include <ghostmg/dist/discretization/fields.hpp>
#include <ghostmg/dist/discretization/local_geometry.hpp>
#include <ghostmg/options.hpp>

namespace ghostmg::detail {

/// The solution on a piece of the boundary.
struct FacetValues {
  int condition;
  double area;
  double u;     ///< NaN where no unknown is near
  double flux;  ///< the integral of beta du/dn over the facet
};
using FacetVisitor = std::function<void(const FacetValues&)>;

/// A problem on this rank's share of the grid: its unknowns, its rows, a way to coarsen them and a way to
/// read a solution back. What the constructor builds depends on the geometry alone. The problem must outlive
/// it. Members are local unless marked collective.
class Discretization {
 public:
  virtual ~Discretization() = default;
  Discretization(const Discretization&) = delete;
  Discretization& operator=(const Discretization&) = delete;

  const Comm& comm() const { return comm_; }
  const Problem& problem() const { return problem_; }
  const Conditions& conditions() const { return conditions_; }
  const Domain& domain() const { return geometry_.domain; }
  /// The unknowns, their halo and the operator.
  GridLevel& level() const { return *level_; }
  const LocalGrid& grid() const { return level_->grid; }
  Array<double> new_vector(Space space = Space::device) const {
    return Array<double>(grid().layout.size(), space);
  }

  /// Owned nodes: strictly inside; and those with the domain's nodes on the box's faces added.
  const NodeSet& inside() const { return inside_; }
  const NodeSet& closure() const { return closure_; }
  /// Owned nodes at which the solution has a value: the closure and one layer around the inside.
  const NodeSet& valued() const { return valued_; }
  /// The owned nodes next to the boundary, and the condition that holds at one of them.
  NodeSet conditioned_nodes() const;
  int condition_at(const Index& node) const;

  /// Whether every boundary point has a given value or a floating one.
  bool only_dirichlet() const { return only_dirichlet_; }
  /// Empty where given values bound every component, so that they do not matter.
  const ComponentLabels& components() const { return components_; }

  /// Collective: writes the rows.
  virtual void set_coefficients(const NodalField& beta, const NodalField& reaction) = 0;
  /// Collective.
  virtual void set_source(const NodalField& source) = 0;
  /// Fills b, on the host, and returns the largest size of an entry.
  double right_hand_side(const BoundaryData& data, const Array<double>& b) const;
  /// Collective: what the grid fails to resolve, and conditions and shapes that play no part.
  virtual std::vector<std::string> warnings() const = 0;

  /// For the null spaces: one measure for each boundary row, and what ties each component's level.
  virtual std::vector<RowMeasure> row_measures() const = 0;
  virtual Anchoring anchoring() const = 0;

  /// Collective: the level of aggregates below this one. `owned` are the rank's blocks.
  virtual Aggregation aggregate(const Index& ratio, const IndexBox& owned) const = 0;

  /// Collective: brings a solution to the host, with values at all of `valued` and in the whole margin.
  Array<double> complete(const Array<double>& x, const BoundaryData& data) const;
  /// These take a completed solution and the data that it satisfies.
  virtual std::unique_ptr<Reconstruction> reconstruct(const Array<double>& u,
                                                      const BoundaryData& data) const = 0;
  /// Visits the owned part of the boundary, or of the floating conductors alone. Returns the owned volume.
  virtual double for_each_facet(const Array<double>& u, const BoundaryData& data, bool only_floating,
                                const FacetVisitor& visit) const = 0;

 protected:
  /// Collective.
  Discretization(const Comm& comm, const Problem& problem, const Partition* previous);

  Crossings& crossings() const { return *crossings_; }
  /// Collective: the ghosts' rows. Ghosts that can have none of second order are dropped first, which makes
  /// their inside neighbours irregular.
  BoundaryRowList ghost_rows();
  /// Fills b for the rows that follow the ghosts'.
  virtual void fill_other_rows(const BoundaryData& data, const Array<double>& b) const = 0;

  ComponentLabels components_;
  NodalField source_;

 private:
  double face_value(const Reconstruction& solution, const BoundaryData& data, const Index& node,
                    double guess) const;

  const Comm& comm_;
  const Problem& problem_;
  Conditions conditions_;
  LocalGeometry geometry_;
  std::unique_ptr<GridLevel> level_;
  std::unique_ptr<Crossings> crossings_;
  NodeSet inside_;
  NodeSet closure_;
  NodeSet valued_;
  bool only_dirichlet_ = true;
};

/// Whether the options ask for one of the paper's relaxations. These imply its rows, and keep its coarse
/// grids even where they miss the shape.
inline bool follows_paper(const Options& options) {
  return options.boundary_relaxation != BoundaryRelaxation::automatic ||
         options.smoother != Smoother::red_black;
}

/// Collective: the scheme that the options select. `previous` is a partition to keep if it still serves.
std::unique_ptr<Discretization> discretize(const Comm& comm, const Problem& problem, const Options& options,
                                           const Partition* previous);

}  // namespace ghostmg::detail
