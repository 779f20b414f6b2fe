#include <ghostmg/core/kernels/wide_stencil.hpp>

#include <ghostmg/core/kernels/row_parts.hpp>

namespace ghostmg::detail {
namespace {

template <class T, int Dim, bool Varies>
struct WideRows {
  const T* f;
  const T* u;
  const T* beta[3];
  const T* reaction_at;
  const T* skew;
  T weight[3];
  T reaction;
  T inverse;  ///< of the constant stencil's diagonal

  WideRows(const Stencil<T>& a, const T* rhs, const T* values)
      : f(rhs),
        u(values),
        beta{a.beta_along(0), a.beta_along(1), a.beta_along(2)},
        reaction_at(a.reaction_at.data()),
        skew(a.skew.data()),
        weight{a.weight[0], a.weight[1], a.weight[2]},
        reaction(a.reaction),
        inverse(static_cast<T>(
            1 / (a.reaction + 2 * (near_weight + far_weight) * (a.weight[0] + a.weight[1] + a.weight[2])))) {}

  GHOSTMG_INLINE RowParts<T> terms(const Run<8>& run, std::ptrdiff_t x) const {
    const std::ptrdiff_t at = run.base + x;
    const Pack<T> centre = load(u + at);
    Pack<T> diagonal = Varies && reaction_at != nullptr ? load(reaction_at + at) : Pack<T>{} + reaction;
    Pack<T> defect = load(f + at) - diagonal * centre;
    for (int axis = 0; axis < Dim; ++axis)
      for (int t = 1; t <= wide_reach; ++t) {
        const int line = 4 * (t - 1) + 2 * (axis - 1);
        const std::ptrdiff_t low = axis == 0 ? at - t : run.line[line] + x;
        const std::ptrdiff_t high = axis == 0 ? at + t : run.line[line + 1] + x;
        const T link = weight[axis] * static_cast<T>(t == 1 ? near_weight : far_weight);
        const Pack<T> fall = load(u + low) - centre;
        const Pack<T> rise = load(u + high) - centre;
        if (!Varies) {
          defect += link * (fall + rise);
          continue;
        }
        Pack<T> down = load(beta[axis] + low);
        Pack<T> up = load(beta[axis] + high);
        if (Dim == 2 && axis == 0 && skew != nullptr) {
          down -= down * load(skew + x) * static_cast<T>(2 * t);
          up += up * load(skew + x) * static_cast<T>(2 * t);
        }
        down += load(beta[axis] + at);
        up += load(beta[axis] + at);
        defect += link / 2 * (down * fall + up * rise);
        diagonal += link / 2 * (down + up);
      }
    return {defect, Varies ? T{1} / diagonal : Pack<T>{} + inverse};
  }
};

/// Calls use(rows) with the rows of the stencil's kind and dimension.
template <class T, int Dim = 3, class Use>
void with_wide_rows(const Stencil<T>& a, const Array<T>& f, const Array<T>& u, const Use& use) {
  if constexpr (Dim > 1)
    if (a.dim < Dim) return with_wide_rows<T, Dim - 1>(a, f, u, use);
  if (a.beta_at.empty())
    use(WideRows<T, Dim, false>(a, f.data(), u.data()));
  else
    use(WideRows<T, Dim, true>(a, f.data(), u.data()));
}

}  // namespace

template <class T>
void wide_defect(const Stencil<T>& a, const Runs<8>& nodes, const Array<T>& f, const Array<T>& u,
                 const Array<T>& r) {
  with_wide_rows(a, f, u, [&](auto rows) {
    update_runs("gmg wide defect", nodes, all_lanes, r.data(), Defect<T, decltype(rows)>{rows});
  });
}

template <class T>
double wide_residual(const Stencil<double>& a, const Runs<8>& nodes, const Array<double>& f,
                     const Array<double>& u, double scale, const Array<T>& r) {
  double sum = 0;
  with_wide_rows(a, f, u, [&](auto rows) {
    sum = sum_runs<double>("gmg wide resid", nodes, Residual<T, decltype(rows)>{rows, scale, r.data()});
  });
  return sum;
}

#define GHOSTMG_INSTANTIATE(T)                                                                   \
  template void wide_defect(const Stencil<T>&, const Runs<8>&, const Array<T>&, const Array<T>&, \
                            const Array<T>&);                                                    \
  template double wide_residual(const Stencil<double>&, const Runs<8>&, const Array<double>&,    \
                                const Array<double>&, double, const Array<T>&);
GHOSTMG_INSTANTIATE(float)
GHOSTMG_INSTANTIATE(double)
#undef GHOSTMG_INSTANTIATE

}  // namespace ghostmg::detail
