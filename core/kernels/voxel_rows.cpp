#include <ghostmg/core/kernels/voxel_rows.hpp>

#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {
namespace {

template <class T>
struct ColourRows {
  const VoxelRow* rows;
  const VoxelKind<T>* kinds;
  const T* u;

  ColourRows(const VoxelOperator<T>& a, int colour, const Array<T>& values)
      : rows(a.colours[colour].data()), kinds(a.kinds.data()), u(values.data()) {}

  /// From differences, so that a constant has no defect.
  GHOSTMG_INLINE T product(const VoxelRow& row) const {
    const VoxelKind<T>& kind = kinds[row.kind];
    const T own = u[row.entry];
    const T x = kind.link[0] * (own - u[row.entry - 1]) + kind.link[1] * (own - u[row.entry + 1]);
    const T y = kind.link[2] * (own - u[row.next[0]]) + kind.link[3] * (own - u[row.next[1]]);
    const T z = kind.link[4] * (own - u[row.next[2]]) + kind.link[5] * (own - u[row.next[3]]);
    return (kind.sink * own + x) + (y + z);
  }
};

/// Both colours in one pass, so that each vector goes through memory once.
template <class T>
struct BothColours {
  ColourRows<T> red;
  const VoxelRow* black;
  int reds;
  int blacks;

  BothColours(const VoxelOperator<T>& a, const Array<T>& values)
      : red(a, 0, values),
        black(a.colours[1].data()),
        reds(static_cast<int>(a.colours[0].size())),
        blacks(static_cast<int>(a.colours[1].size())) {}

  std::size_t pairs() const { return std::max(reds, blacks); }
  /// Calls visit(row, its product) for row n of each colour.
  template <class Visit>
  GHOSTMG_INLINE void operator()(int n, const Visit& visit) const {
    if (n < reds) visit(red.rows[n], red.product(red.rows[n]));
    if (n < blacks) visit(black[n], red.product(black[n]));
  }
};

}  // namespace

template <class T>
void relax_voxels(const VoxelOperator<T>& a, int colour, T omega, const Array<T>& f, const Array<T>& u) {
  const ColourRows<T> set(a, colour, u);
  const T* rhs = f.data();
  T* values = u.data();
  launch(
      "gmg voxel relax", a.colours[colour].size(), KOKKOS_LAMBDA(int n) {
        const VoxelRow& row = set.rows[n];
        values[row.entry] += omega * set.kinds[row.kind].inverse * (rhs[row.entry] - set.product(row));
      });
}

template <class T>
void relax_voxels_from_zero(const VoxelOperator<T>& a, int colour, T omega, const Array<T>& f,
                            const Array<T>& u) {
  const ColourRows<T> set(a, colour, u);
  const T* rhs = f.data();
  T* values = u.data();
  launch(
      "gmg voxel relax", a.colours[colour].size(), KOKKOS_LAMBDA(int n) {
        const VoxelRow& row = set.rows[n];
        values[row.entry] = omega * set.kinds[row.kind].inverse * rhs[row.entry];
      });
}

template <class T>
void voxel_defect(const VoxelOperator<T>& a, const Array<T>& f, const Array<T>& u, const Array<T>& r) {
  const T* rhs = f.data();
  T* defect = r.data();
  const BothColours<T> rows(a, u);
  launch(
      "gmg voxel resid", rows.pairs(), KOKKOS_LAMBDA(int n) {
        rows(n, [&](const VoxelRow& row, T product) { defect[row.entry] = rhs[row.entry] - product; });
      });
}

template <class T>
double voxel_product(const VoxelOperator<T>& a, const Array<T>& p, const Array<T>& q) {
  T* result = q.data();
  const T* values = p.data();
  const BothColours<T> rows(a, p);
  return launch_sum(
      "gmg voxel times", rows.pairs(), KOKKOS_LAMBDA(int n, double& sum) {
        double part = 0;
        rows(n, [&](const VoxelRow& row, T product) {
          result[row.entry] = product;
          part += static_cast<double>(product) * values[row.entry];
        });
        sum += part;
      });
}

template <class T>
double voxel_residual(const VoxelOperator<double>& a, const Array<double>& f, const Array<double>& u,
                      double scale, const Array<T>& r) {
  const double* rhs = f.data();
  T* result = r.data();
  const VoxelKind<double>* kinds = a.kinds.data();
  const BothColours<double> rows(a, u);
  return launch_sum(
      "gmg voxel resid", rows.pairs(), KOKKOS_LAMBDA(int n, double& sum) {
        double part = 0;
        rows(n, [&](const VoxelRow& row, double product) {
          const double defect = scale * (rhs[row.entry] - product);
          const double inverse = kinds[row.kind].inverse;
          const double scaled = inverse > 0 ? defect * inverse : defect;
          result[row.entry] = static_cast<T>(defect);
          part += scaled * scaled;
        });
        sum += part;
      });
}

template <class T>
double voxel_sink_sum(const VoxelOperator<T>& a, const Array<T>& u) {
  const VoxelSink* sinks = a.sinks.data();
  const VoxelKind<T>* kinds = a.kinds.data();
  const T* values = u.data();
  return launch_sum(
      "gmg voxel sinks", a.sinks.size(), KOKKOS_LAMBDA(int n, double& sum) {
        sum += static_cast<double>(kinds[sinks[n].kind].sink) * values[sinks[n].entry];
      });
}

template <class T>
void extend_direction(const Array<T>& z, double factor, double constant, const Array<T>& p) {
  const T* fresh = z.data();
  T* direction = p.data();
  const T kept = static_cast<T>(factor);
  const T added = static_cast<T>(constant);
  launch(
      "gmg direction", p.size(),
      KOKKOS_LAMBDA(int i) { direction[i] = fresh[i] + added + (kept != 0 ? kept * direction[i] : 0); });
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type.
#define GHOSTMG_INSTANTIATE(T)                                                                             \
  template void relax_voxels(const VoxelOperator<T>&, int, T, const Array<T>&, const Array<T>&);           \
  template void relax_voxels_from_zero(const VoxelOperator<T>&, int, T, const Array<T>&, const Array<T>&); \
  template void voxel_defect(const VoxelOperator<T>&, const Array<T>&, const Array<T>&, const Array<T>&);  \
  template double voxel_product(const VoxelOperator<T>&, const Array<T>&, const Array<T>&);                \
  template double voxel_residual(const VoxelOperator<double>&, const Array<double>&, const Array<double>&, \
                                 double, const Array<T>&);                                                 \
  template double voxel_sink_sum(const VoxelOperator<T>&, const Array<T>&);                                \
  template void extend_direction(const Array<T>&, double, double, const Array<T>&);
// NOLINTEND(bugprone-macro-parentheses)
GHOSTMG_INSTANTIATE(float)
GHOSTMG_INSTANTIATE(double)
#undef GHOSTMG_INSTANTIATE

}  // namespace ghostmg::detail
