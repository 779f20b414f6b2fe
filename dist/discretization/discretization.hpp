#pragma once

#include <ghostmg/core/discretization/balance/smooth_surface.hpp>
#include <ghostmg/core/discretization/finest_grid.hpp>
#include <ghostmg/core/discretization/reconstruction.hpp>
#include <ghostmg/core/transfer/aggregation.hpp>
#include <ghostmg/dist/discretization/components.hpp>
#include <ghostmg/dist/discretization/fields.hpp>
#include <ghostmg/dist/discretization/local_geometry.hpp>
#include <ghostmg/options.hpp>

namespace ghostmg::detail {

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

  /// The scheme whose cycle preconditions this one. The two share the level.
  virtual const Discretization& second_order() const { return *this; }
  /// The owned nodes that have a row.
  virtual NodeSet unknowns() const { return grid().unknowns(grid().owned); }
  /// Turns the periodic copies in u, on the host, into true values.
  virtual void add_rise(const Point& rise, const Array<double>& u) const;

  /// Owned nodes: strictly inside; and those with the domain's nodes on the box's faces added.
  const NodeSet& inside() const { return inside_; }
  const NodeSet& closure() const { return closure_; }
  /// Owned nodes at which the solution has a value: the closure and one layer around the inside.
  const NodeSet& valued() const { return valued_; }
  /// If the problem has materials: the nodes of `inside` in each, and then in the background.
  const std::vector<NodeSet>& material_nodes() const { return material_nodes_; }
  /// Whether a material, or the background, has a volume on any rank.
  bool has_material(int material) const { return material_nodes_.empty() || material_occurs_[material] > 0; }
  /// The owned nodes next to the boundary, and the condition that holds at one of them.
  virtual NodeSet conditioned_nodes() const;
  virtual int condition_at(const Index& node) const;
  /// As in Quantity::distance, at a span of `valued`.
  virtual void distances(const Index& first, std::span<double> values) const;
  /// Whether a node that is flagged as inside, and as nothing else, has the bulk stencil.
  virtual bool has_bulk_rows() const { return true; }

  /// Whether every boundary point has a given value or a floating one.
  bool only_dirichlet() const { return only_dirichlet_; }
  /// Empty where given values bound every component, so that they do not matter.
  const ComponentLabels& components() const { return components_; }

  /// Whether the rows that LocalGrid::balances marks conserve flux.
  virtual bool conserves() const = 0;

  /// Collective: writes the rows.
  virtual void set_coefficients(const NodalField& beta, const NodalField& reaction) = 0;
  /// The ratio of the coefficient's extremes.
  virtual double contrast() const { return beta_.largest / beta_.least; }
  /// Collective. If it throws, the old source stays.
  virtual void set_source(NodalField source);
  /// By entry; empty for zero.
  const Array<double>& source() const { return flow_source_.empty() ? source_.values : flow_source_; }
  /// Poses a projection's source over the problem's: `at_nodes` takes the place of `source`, and the pieces'
  /// sources lose `divergences`. Empty arguments undo that.
  void set_flow_source(Array<double> at_nodes, std::vector<double> divergences) {
    flow_source_ = std::move(at_nodes);
    flow_divergences_ = std::move(divergences);
  }
  /// Collective: fills b, on the host. The sizes are this rank's.
  virtual RightSideSizes right_hand_side(const BoundaryData& data, const Array<double>& b) const;
  /// Collective: what the grid fails to resolve, and conditions and shapes that play no part.
  virtual std::vector<std::string> warnings() const = 0;

  /// For the null spaces: one measure for each boundary row, and what ties each component's level.
  virtual std::vector<RowMeasure> row_measures() const = 0;
  virtual Anchoring anchoring() const = 0;

  /// Whether a coarser grid of the paper's rows can stand for these, provided that it resolves the shape.
  virtual bool suits_coarse_grids() const { return true; }
  /// Those of the balance rows, if there are any.
  virtual std::optional<Fluxes> balance_fluxes() const { return std::nullopt; }
  /// Collective: the level of aggregates below this one. `owned` are the rank's blocks.
  virtual Aggregation aggregate(const Index& ratio, const IndexBox& owned) const = 0;

  /// Collective: brings a solution to the host, with values at all of `valued` and in the whole margin.
  virtual Array<double> complete(const Array<double>& x, const BoundaryData& data) const;
  /// These take a completed solution and the data that it satisfies.
  virtual std::unique_ptr<Reconstruction> reconstruct(const Array<double>& u,
                                                      const BoundaryData& data) const = 0;
  /// Collective: visits the owned part of the boundary, or of the floating conductors alone.
  virtual void for_each_facet(const Array<double>& u, const BoundaryData& data, bool only_floating,
                              const FacetVisitor& visit) const = 0;

  /// Collective: visits the owned pieces of cut cells and the owned part of the boundary. Returns the owned
  /// inside nodes whose cells are whole. A piece's u is that at its centroid or, with `at_nodes`, that at its
  /// node. `solution` is what `reconstruct` gave for u.
  virtual NodeSet read_cut_cells(const Array<double>& u, const BoundaryData& data,
                                 const Reconstruction& solution, bool at_nodes,
                                 const PieceVisitor& visit_piece, const FacetVisitor& visit_facet) const;

  /// Collective: this rank's share of the flux up each periodic axis, through its seam.
  virtual Point seam_fluxes(const Array<double>& u, const BoundaryData& data) const;

  /// Collective: visits the owned part of the interfaces.
  virtual void for_each_joint(const Array<double>& /*u*/, const BoundaryData& /*data*/,
                              const JointVisitor& /*visit*/) const {}

  bool has_pieces() const { return pieces_.has_value(); }
  /// Collective on first use.
  const Pieces& pieces() const;
  /// Collective: the cut cells with the coefficients on them, and the source's mean over each. Rows that need
  /// no cut cells leave them to the first call.
  Fluxes fluxes() const;
  PieceSources piece_sources() const;

 protected:
  /// Collective. With `balance`, the pieces of cut cells are unknowns, unless the paper's rows will serve
  /// throughout.
  Discretization(const Comm& comm, const Problem& problem, const Partition* previous, bool balance);

  /// Collective: for unknowns that are the nodes of `local.inside`, with neither ghosts nor cut cells.
  Discretization(const Comm& comm, const Problem& problem, const Partition& partition, LocalGrid local);

  /// For other rows on the same level, which take no cut cells.
  explicit Discretization(const Discretization* other);

  /// Collective: takes the coefficients, as given at the nodes, and clears the rows.
  void take_coefficients(const NodalField& beta, const NodalField& reaction);
  /// Without communication, once `fluxes` has been called for these coefficients.
  Fluxes known_fluxes() const;

  Crossings& crossings() const { return *crossings_; }
  /// Collective: the stored ghosts that any rank's rows list as below second order.
  NodeSet low_order_ghosts(const BoundaryRowList& rows) const;
  /// Collective: fills b for the rows that follow the ghosts'.
  virtual void fill_other_rows(const BoundaryData& data, const Array<double>& b) const = 0;

  /// Collective: gives u its values at these nodes of the closure, which have no row.
  void set_face_values(const NodeSet& nodes, const BoundaryData& data, const Array<double>& u) const;

  void keep_source(NodalField source) { source_ = std::move(source); }
  void set_components(ComponentLabels labels) { components_ = std::move(labels); }

 private:
  /// A source on the pieces: its value for the node, and what moving that to the centroid adds.
  struct PieceSource {
    double value;
    double shift;
    double points = 0;  ///< its share of the point sources, as a density
  };

  bool needs_pieces() const;
  PageVector<Ghost> find_ghosts(bool with_stand_ins) const;
  void sort_by_material();
  void add_point_sources(const Array<double>& nodal, std::vector<PieceSource>& on_pieces) const;
  std::vector<PieceSource> spread_source(const NodalField& source) const;
  double face_value(const Reconstruction& solution, const BoundaryData& data, const Index& node,
                    double guess) const;

  const Comm& comm_;
  const Problem& problem_;
  Conditions conditions_;
  LocalGeometry geometry_;
  std::shared_ptr<GridLevel> level_;
  std::unique_ptr<Crossings> crossings_;
  NodeSet inside_;
  NodeSet closure_;
  NodeSet valued_;
  std::vector<NodeSet> material_nodes_;
  std::vector<double> material_occurs_;
  ComponentLabels components_;
  bool only_dirichlet_ = true;
  bool balance_;
  bool needs_graphs_ = false;   ///< on any rank, unless a Robin condition is imposed
  bool has_stand_ins_ = false;  ///< the ghosts without given values take their points from the facets

  NodalField beta_;
  NodalField reaction_;
  NodalField source_;
  Array<double> flow_source_;
  std::vector<double> flow_divergences_;
  mutable std::optional<NodeSet> deep_;  ///< owned nodes that are too far inside to have a distance
  mutable std::optional<Pieces> pieces_;
  mutable std::optional<Conductivities> conductivities_;
  mutable std::optional<std::vector<PieceSource>> piece_sources_;
};

/// Whether the options ask for one of the paper's relaxations. These imply its rows, and keep its coarse
/// grids even where they miss the shape.
inline bool follows_paper(const Options& options) {
  return options.boundary_relaxation != BoundaryRelaxation::automatic ||
         options.smoother != Smoother::red_black;
}

/// What of the problem the paper's rows cannot express, for messages; null if nothing.
const char* needs_balance_rows(const Problem& problem);

/// Collective: the scheme that the options select. `previous` is a partition to keep if it still serves.
std::unique_ptr<Discretization> discretize(const Comm& comm, const Problem& problem, const Options& options,
                                           const Partition* previous);

}  // namespace ghostmg::detail
