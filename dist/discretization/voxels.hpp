#pragma once

#include <ghostmg/core/discretization/voxels/rows.hpp>
#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// A scan whose voxels are the geometry. Each claimed voxel has an unknown and balances the two-point fluxes
/// through its faces, so the matrix is symmetric, and there are neither ghosts nor cut cells.
class VoxelDiscretization final : public Discretization {
 public:
  /// Collective.
  VoxelDiscretization(const Comm& comm, const Problem& problem);

  const VoxelFaces& faces() const { return faces_; }
  const VoxelRows& rows() const { return rows_; }
  NodeSet conditioned_nodes() const override;
  int condition_at(const Index& node) const override;
  void distances(const Index& first, std::span<double> values) const override;
  bool has_bulk_rows() const override { return false; }
  bool conserves() const override { return true; }
  void set_coefficients(const NodalField& beta, const NodalField& reaction) override;
  /// Contact resistances count too.
  double contrast() const override { return contrast_; }
  void set_source(NodalField source) override;
  RightSideSizes right_hand_side(const BoundaryData& data, const Array<double>& b) const override;
  std::vector<std::string> warnings() const override;
  std::vector<RowMeasure> row_measures() const override { return {}; }
  Anchoring anchoring() const override;
  Aggregation aggregate(const Index& ratio, const IndexBox& owned) const override;
  std::unique_ptr<Reconstruction> reconstruct(const Array<double>& u,
                                              const BoundaryData& data) const override;
  void for_each_facet(const Array<double>& u, const BoundaryData& data, bool only_floating,
                      const FacetVisitor& visit) const override;
  /// Only the interfaces that the problem lists.
  void for_each_joint(const Array<double>& u, const BoundaryData& data,
                      const JointVisitor& visit) const override;
  Point seam_fluxes(const Array<double>& u, const BoundaryData& data) const override;

 private:
  double distance(const Index& node) const;
  VoxelDiscretization(const Comm& comm, const Problem& problem, const Partition& partition);
  VoxelFaces find_faces() const;
  void share_point_sources();
  void fill_other_rows(const BoundaryData& data, const Array<double>& b) const override;

  VoxelFaces faces_;
  VoxelRows rows_;
  std::vector<RowTerm> point_shares_;  ///< what the point sources add to the owned voxels' densities
  double contrast_ = 1;
};

/// Null for the other schemes.
inline const VoxelDiscretization* as_voxels(const Discretization& scheme) {
  return dynamic_cast<const VoxelDiscretization*>(&scheme);
}

}  // namespace ghostmg::detail
