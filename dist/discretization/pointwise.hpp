#pragma once

#include <ghostmg/core/discretization/pointwise/irregular_rows.hpp>
#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// The paper's scheme: each ghost imposes its condition at one point, and inside nodes at edges and thin
/// walls get irregular rows.
class PointwiseDiscretization final : public Discretization {
 public:
  /// Collective.
  PointwiseDiscretization(const Comm& comm, const Problem& problem, const Partition* previous);

  void set_coefficients(const NodalField& beta, const NodalField& reaction) override;
  bool conserves() const override { return false; }
  std::vector<std::string> warnings() const override;
  std::vector<RowMeasure> row_measures() const override;
  Anchoring anchoring() const override;
  Aggregation aggregate(const Index& ratio, const IndexBox& owned) const override;
  std::unique_ptr<Reconstruction> reconstruct(const Array<double>& u,
                                              const BoundaryData& data) const override;
  void for_each_facet(const Array<double>& u, const BoundaryData& data, bool only_floating,
                      const FacetVisitor& visit) const override;

 private:
  void fill_other_rows(const BoundaryData& data, const Array<double>& b) const override;

  std::vector<IrregularRow> irregular_;
};

}  // namespace ghostmg::detail
