#include <ghostmg/core/kernels/ordered_rows.hpp>

#include <ghostmg/core/kernels/backend.hpp>

namespace ghostmg::detail {
namespace {

struct System {
  const int* target;
  const int* first;
  const int* column;
  const double* weight;
  const double* f;
  double* u;

  System(const SparseRows<double>& a, const Array<double>& rhs, const Array<double>& values)
      : target(a.target.data()),
        first(a.first.data()),
        column(a.column.data()),
        weight(a.weight.data()),
        f(rhs.data()),
        u(values.data()) {}

  GHOSTMG_INLINE double defect(int n) const {
    double sum[segment]{};
    for (std::ptrdiff_t s = first[n]; s < first[n + 1]; ++s)
      for (int i = 0; i < segment; ++i) sum[i] += weight[segment * s + i] * u[column[s] + i];
    return f[target[n]] - ((sum[0] + sum[2]) + (sum[1] + sum[3]));
  }
};

}  // namespace

void gauss_seidel(const SparseRows<double>& a, const Array<int>& order, const Array<double>& step,
                  const Array<double>& f, const Array<double>& u) {
  const System system(a, f, u);
  const int* rows = order.data();
  const double* steps = step.data();
  const std::size_t count = order.size();
  launch(
      "gmg lex sweep", 1, KOKKOS_LAMBDA(int) {
        for (std::size_t i = 0; i < count; ++i)
          system.u[system.target[rows[i]]] += steps[rows[i]] * system.defect(rows[i]);
      });
}

void kaczmarz(const SparseRows<double>& a, const Array<int>& order, const Array<double>& direction,
              const Array<double>& f, const Array<double>& u) {
  const System system(a, f, u);
  const int* rows = order.data();
  const double* along = direction.data();
  const std::size_t count = order.size();
  launch(
      "gmg kaczmarz", 1, KOKKOS_LAMBDA(int) {
        for (std::size_t n = 0; n < count; ++n) {
          const double defect = system.defect(rows[n]);
          for (std::ptrdiff_t s = system.first[rows[n]]; s < system.first[rows[n] + 1]; ++s)
            for (int i = 0; i < segment; ++i)
              system.u[system.column[s] + i] += defect * along[segment * s + i];
        }
      });
}

void relax_blocks(const SparseRows<double>& a, const RowBlocks& blocks, const Array<double>& f,
                  const Array<double>& u) {
  const System system(a, f, u);
  const int* first = blocks.first.data();
  const int* row = blocks.row.data();
  const float* inverses = blocks.inverse.data();
  const std::size_t count = blocks.first.size() - 1;
  launch(
      "gmg block sweep", 1, KOKKOS_LAMBDA(int) {
        const float* inverse = inverses;
        for (std::size_t b = 0; b < count; ++b) {
          const int* rows = row + first[b];
          const int size = first[b + 1] - first[b];
          double defect[largest_block];
          for (int i = 0; i < size; ++i) defect[i] = system.defect(rows[i]);
          for (int i = 0; i < size; ++i) {
            double change = 0;
            for (int j = 0; j < size; ++j) change += *inverse++ * defect[j];
            system.u[system.target[rows[i]]] += change;
          }
        }
      });
}

}  // namespace ghostmg::detail
