#pragma once

// The rows of a scan's voxels. Few of them differ in their weights, so each row names its kind in a table.
//   (A u)_P = sink u_P + sum over the directions d of link[d] (u_P - u_d)

#include <array>

#include <ghostmg/core/grid/array.hpp>

namespace ghostmg::detail {

template <class T>
struct VoxelKind {
  T link[6];
  T sink;
  T inverse;  ///< of the diagonal; zero for a lone voxel without a sink
};

struct VoxelRow {
  int entry;
  int kind;
  int next[4];  ///< at y-, y+, z- and z+, or `entry` if there is none. The neighbours along x are entry +- 1.
};

/// A row whose sink is not zero.
struct VoxelSink {
  int entry;
  int kind;
};

/// The owned rows, on the device.
template <class T>
struct VoxelOperator {
  std::array<Array<VoxelRow>, 2> colours;
  Array<VoxelSink> sinks;
  Array<VoxelKind<T>> kinds;
};

/// Gauss-Seidel on one colour, over-relaxed by `omega`; and the same where u is zero.
template <class T>
void relax_voxels(const VoxelOperator<T>& a, int colour, T omega, const Array<T>& f, const Array<T>& u);
template <class T>
void relax_voxels_from_zero(const VoxelOperator<T>& a, int colour, T omega, const Array<T>& f,
                            const Array<T>& u);

/// r = f - A u; r may be f.
template <class T>
void voxel_defect(const VoxelOperator<T>& a, const Array<T>& f, const Array<T>& u, const Array<T>& r);

/// q = A p. Returns p . q.
template <class T>
double voxel_product(const VoxelOperator<T>& a, const Array<T>& p, const Array<T>& q);

/// r = scale (f - A u). Returns the sum of (r / diagonal)^2.
template <class T>
double voxel_residual(const VoxelOperator<double>& a, const Array<double>& f, const Array<double>& u,
                      double scale, const Array<T>& r);

/// The sum of sink u.
template <class T>
double voxel_sink_sum(const VoxelOperator<T>& a, const Array<T>& u);

/// p = z + factor p + constant, over all entries; with a factor of zero the old p is ignored.
template <class T>
void extend_direction(const Array<T>& z, double factor, double constant, const Array<T>& p);

}  // namespace ghostmg::detail
