#pragma once

#include <ghostmg/core/discretization/fourth_order/rows.hpp>
#include <ghostmg/dist/discretization/collars.hpp>
#include <ghostmg/dist/discretization/discretization.hpp>
#include <ghostmg/dist/discretization/fourth_order_limits.hpp>

namespace ghostmg::detail {

/// Fourth order, for smooth shapes and data. The inside nodes alone are unknowns, and take a stencil of five
/// nodes along each axis. It shares the level of a scheme of second order, whose other unknowns serve only
/// the cycle.
class FourthOrderDiscretization final : public Discretization {
 public:
  /// Collective.
  explicit FourthOrderDiscretization(std::unique_ptr<Discretization> second);

  const Surroundings& surroundings() const { return around_; }
  const NearRows& rows() const { return rows_; }
  /// For what the rows read.
  const Plan& halo() const { return halo_; }
  const Doubts& doubts() const { return doubts_; }

  const Discretization& second_order() const override { return *second_; }
  NodeSet unknowns() const override { return inside(); }
  void add_rise(const Point& rise, const Array<double>& u) const override;
  bool conserves() const override { return false; }
  void set_coefficients(const NodalField& beta, const NodalField& reaction) override;
  double contrast() const override { return second_->contrast(); }
  void set_source(NodalField source) override;
  RightSideSizes right_hand_side(const BoundaryData& data, const Array<double>& b) const override;
  std::vector<std::string> warnings() const override { return doubts_.warnings; }
  std::vector<RowMeasure> row_measures() const override;
  Anchoring anchoring() const override { return second_->anchoring(); }
  Aggregation aggregate(const Index& ratio, const IndexBox& owned) const override {
    return second_->aggregate(ratio, owned);
  }
  Array<double> complete(const Array<double>& x, const BoundaryData& data) const override;
  std::unique_ptr<Reconstruction> reconstruct(const Array<double>& u,
                                              const BoundaryData& data) const override;
  void for_each_facet(const Array<double>& u, const BoundaryData& data, bool only_floating,
                      const FacetVisitor& visit) const override;
  NodeSet read_cut_cells(const Array<double>& u, const BoundaryData& data, const Reconstruction& solution,
                         bool at_nodes, const PieceVisitor& visit_piece,
                         const FacetVisitor& visit_facet) const override;
  Point seam_fluxes(const Array<double>& u, const BoundaryData& data) const override;

 private:
  void fill_other_rows(const BoundaryData& data, const Array<double>& b) const override;
  FourthOrderSetting setting() const {
    return {around_, level().coefficients, log_beta_, conditions(), crossings()};
  }
  /// Collective: a plan for other ranks' inside nodes, within the margin or beyond it.
  Plan plan_for(const NodeSet& nodes) const;
  /// Collective: visits what lies in a box of owned nodes, but for the whole cells' nodes. Returns those.
  NodeSet read(const FourthOrderReconstruction& solution, const IndexBox& box, const Readers& readers) const;
  /// Collective: adds one layer of other ranks'.
  NodeSet with_neighbours(const NodeSet& nodes) const;
  /// Collective: by entry, what each owned node counts for in an integral, in the units of Lattice::volume.
  Array<double> quadrature_weights() const;

  std::unique_ptr<Discretization> second_;
  Surroundings around_;
  Plan halo_;
  Plan far_;
  std::vector<Array<double>> log_beta_;
  Collars collars_;
  NearRows rows_;
  Doubts doubts_;
};

/// Null for the other schemes.
inline const FourthOrderDiscretization* as_fourth_order(const Discretization& scheme) {
  return dynamic_cast<const FourthOrderDiscretization*>(&scheme);
}

}  // namespace ghostmg::detail
