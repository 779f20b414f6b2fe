#include <ghostmg/core/kernels/graph_rows.hpp>

#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {
namespace {

struct Inflow {
  const int* target;
  const int* first;
  const int* column;
  const float* weight;
  const double* diagonal;
  const double* f;
  double* u;

  Inflow(const GraphRows& a, const Array<double>& rhs, const Array<double>& values)
      : target(a.target.data()),
        first(a.first.data()),
        column(a.column.data()),
        weight(a.weight.data()),
        diagonal(a.diagonal.data()),
        f(rhs.data()),
        u(values.data()) {}

  GHOSTMG_INLINE double operator()(int n) const {
    double sum = f[target[n]];
    for (int e = first[n]; e < first[n + 1]; ++e) sum += weight[e] * u[column[e]];
    return sum;
  }
};

}  // namespace

void relax_graph(const GraphRows& a, const Array<double>& f, const Array<double>& u) {
  const Inflow row(a, f, u);
  launch(
      "gmg graph relax", a.target.size(), KOKKOS_LAMBDA(int n) GHOSTMG_INLINED {
        row.u[row.target[n]] = row.diagonal[n] > 0 ? row(n) / row.diagonal[n] : 0;
      });
}

void graph_defect(const GraphRows& a, const Array<double>& f, const Array<double>& u,
                  const Array<double>& r) {
  const Inflow row(a, f, u);
  double* defect = r.data();
  launch(
      "gmg graph resid", a.target.size(), KOKKOS_LAMBDA(int n) GHOSTMG_INLINED {
        defect[row.target[n]] = row(n) - row.diagonal[n] * row.u[row.target[n]];
      });
}

}  // namespace ghostmg::detail
