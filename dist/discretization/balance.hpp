#pragma once

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// The default scheme. Each connected piece of a cut cell balances its fluxes, so flux is conserved whatever
/// the shape. Pieces on a surface with given values impose those instead, by the paper's rows where it is
/// smooth.
class BalanceDiscretization final : public Discretization {
 public:
  /// Collective.
  BalanceDiscretization(const Comm& comm, const Problem& problem, const Partition* previous);

  bool conserves() const override { return true; }
  void set_coefficients(const NodalField& beta, const NodalField& reaction) override;
  std::vector<std::string> warnings() const override;
  std::vector<RowMeasure> row_measures() const override;
  Anchoring anchoring() const override;
  bool suits_coarse_grids() const override { return suits_coarse_grids_; }
  std::optional<Fluxes> balance_fluxes() const override {
    return has_piece_rows_ ? std::optional(known_fluxes()) : std::nullopt;
  }
  Aggregation aggregate(const Index& ratio, const IndexBox& owned) const override;
  std::unique_ptr<Reconstruction> reconstruct(const Array<double>& u,
                                              const BoundaryData& data) const override;
  void for_each_facet(const Array<double>& u, const BoundaryData& data, bool only_floating,
                      const FacetVisitor& visit) const override;
  NodeSet read_cut_cells(const Array<double>& u, const BoundaryData& data, const Reconstruction& solution,
                         bool at_nodes, const PieceVisitor& visit_piece,
                         const FacetVisitor& visit_facet) const override;
  void for_each_joint(const Array<double>& u, const BoundaryData& data,
                      const JointVisitor& visit) const override;

 private:
  void label_pieces();
  bool write_paper_rows(const NodalField& beta, const NodalField& reaction);
  void write_piece_rows();
  void fill_other_rows(const BoundaryData& data, const Array<double>& b) const override;

  bool has_piece_rows_ = false;  ///< on any rank; otherwise all rows are the paper's
  bool suits_coarse_grids_ = true;
  BalanceRows rows_;
};

}  // namespace ghostmg::detail
