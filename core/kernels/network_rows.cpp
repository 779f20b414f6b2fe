#include <ghostmg/core/kernels/network_rows.hpp>

#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {
namespace {

struct NetworkProduct {
  const NetworkRow* rows;
  const NetworkLink* links;
  double* u;

  NetworkProduct(const NetworkRows& a, int first, const Array<double>& values)
      : rows(a.rows.data() + first), links(a.links.data()), u(values.data()) {}

  GHOSTMG_INLINE double operator()(int n) const {
    const double own = u[rows[n].vertex];
    double sum = rows[n].sink * own;
    for (int l = rows[n].first; l < rows[n + 1].first; ++l)
      sum += links[l].weight * (own - u[links[l].other]);
    return sum;
  }
};

}  // namespace

void relax_network(const NetworkRows& a, int colour, const Array<double>& f, const Array<double>& u) {
  const NetworkProduct product(a, a.colours[colour], u);
  const double* rhs = f.data();
  launch(
      "gmg net relax", a.colours[colour + 1] - a.colours[colour], KOKKOS_LAMBDA(int n) GHOSTMG_INLINED {
        const NetworkRow& row = product.rows[n];
        product.u[row.vertex] += row.step * (rhs[row.vertex] - product(n));
      });
}

void network_defect(const NetworkRows& a, const Array<double>& f, const Array<double>& u,
                    const Array<double>& r) {
  const NetworkProduct product(a, 0, u);
  const double* rhs = f.data();
  double* defect = r.data();
  launch(
      "gmg net resid", a.colours.back(),
      KOKKOS_LAMBDA(int n) { defect[product.rows[n].vertex] = rhs[product.rows[n].vertex] - product(n); });
}

double network_product(const NetworkRows& a, const Array<double>& p, const Array<double>& q) {
  const NetworkProduct product(a, 0, p);
  double* result = q.data();
  return launch_sum(
      "gmg net times", a.colours.back(), KOKKOS_LAMBDA(int n, double& sum) {
        const int vertex = product.rows[n].vertex;
        sum += (result[vertex] = product(n)) * product.u[vertex];
      });
}

double leading_dot(int count, const Array<double>& a, const Array<double>& b) {
  const double* left = a.data();
  const double* right = b.data();
  return launch_sum(
      "gmg net dot", count, KOKKOS_LAMBDA(int i, double& sum) { sum += left[i] * right[i]; });
}

template <class T>
void sum_members(const Array<int>& first, const Array<int>& members, const Array<T>& fine,
                 const Array<double>& coarse) {
  const int* start = first.data();
  const int* member = members.data();
  const T* from = fine.data();
  double* to = coarse.data();
  launch(
      "gmg net sum", first.size() - 1, KOKKOS_LAMBDA(int n) {
        double sum = 0;
        for (int m = start[n]; m < start[n + 1]; ++m) sum += from[member[m]];
        to[n] = sum;
      });
}

template <class T>
void add_from_groups(const Array<int>& group, double factor, const Array<double>& coarse,
                     const Array<T>& fine) {
  const int* groups = group.data();
  const double* from = coarse.data();
  T* to = fine.data();
  launch(
      "gmg net add", group.size(), KOKKOS_LAMBDA(int i) {
        if (groups[i] >= 0) to[i] += static_cast<T>(factor * from[groups[i]]);
      });
}

template void sum_members(const Array<int>&, const Array<int>&, const Array<float>&, const Array<double>&);
template void sum_members(const Array<int>&, const Array<int>&, const Array<double>&, const Array<double>&);
template void add_from_groups(const Array<int>&, double, const Array<double>&, const Array<float>&);
template void add_from_groups(const Array<int>&, double, const Array<double>&, const Array<double>&);

}  // namespace ghostmg::detail
