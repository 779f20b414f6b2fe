#include <ghostmg/core/kernels/stencil.hpp>

#include <ghostmg/core/kernels/row_parts.hpp>

namespace ghostmg::detail {
namespace {

template <class T, int Dim>
struct ConstantRows {
  [[maybe_unused]] static constexpr int dim = Dim;  ///< only hosts look ahead
  const T* f;
  const T* u;
  T weight[3];
  T reaction;
  T inverse;

  ConstantRows(const Stencil<T>& a, const T* rhs, const T* values)
      : f(rhs),
        u(values),
        weight{a.weight[0], a.weight[1], a.weight[2]},
        reaction(a.reaction),
        inverse(1 / (a.reaction + 2 * (a.weight[0] + a.weight[1] + a.weight[2]))) {}

  GHOSTMG_INLINE Pack<T> below(const Run<4>& run, std::ptrdiff_t x, int axis) const {
    return load(u + x + (axis == 0 ? run.base - 1 : run.line[2 * axis - 2]));
  }
  GHOSTMG_INLINE Pack<T> above(const Run<4>& run, std::ptrdiff_t x, int axis) const {
    return load(u + x + (axis == 0 ? run.base + 1 : run.line[2 * axis - 1]));
  }
  /// Differences of close values are exact. The neighbours' sum would round like u, and a cycle would magnify
  /// that noise as it does a source.
  GHOSTMG_INLINE Pack<T> second_difference(const Run<4>& run, std::ptrdiff_t x, int axis,
                                           Pack<T> centre) const {
    return (below(run, x, axis) - centre) + (above(run, x, axis) - centre);
  }

  GHOSTMG_INLINE Pack<T> relaxed(const Run<4>& run, std::ptrdiff_t x, T omega) const {
    Pack<T> sum = load(f + run.base + x);
    for (int axis = 0; axis < Dim; ++axis) sum += weight[axis] * (below(run, x, axis) + above(run, x, axis));
    return omega * inverse * sum + (1 - omega) * load(u + run.base + x);
  }

  GHOSTMG_INLINE RowParts<T> terms(const Run<4>& run, std::ptrdiff_t x) const {
    const Pack<T> centre = load(u + run.base + x);
    Pack<T> defect = load(f + run.base + x) - reaction * centre;
    for (int axis = 0; axis < Dim; ++axis) defect += weight[axis] * second_difference(run, x, axis, centre);
    return {defect, Pack<T>{} + inverse};
  }
};

template <class T, int Dim>
struct VariableRows {
  [[maybe_unused]] static constexpr int dim = Dim;  ///< only hosts look ahead
  const T* f;
  const T* u;
  const T* beta[3];
  const T* reaction_at;
  const T* skew;
  T half[3];
  T reaction;

  VariableRows(const Stencil<T>& a, const T* rhs, const T* values)
      : f(rhs),
        u(values),
        beta{a.beta_along(0), a.beta_along(1), a.beta_along(2)},
        reaction_at(a.reaction_at.data()),
        skew(a.skew.data()),
        half{a.weight[0] / 2, a.weight[1] / 2, a.weight[2] / 2},
        reaction(a.reaction) {}

  GHOSTMG_INLINE RowParts<T> terms(const Run<4>& run, std::ptrdiff_t x) const {
    const std::ptrdiff_t at = run.base + x;
    const Pack<T> centre = load(u + at);
    Pack<T> diagonal = reaction_at != nullptr ? load(reaction_at + at) : Pack<T>{} + reaction;
    Pack<T> defect = load(f + at) - diagonal * centre;
    for (int axis = 0; axis < Dim; ++axis) {
      const std::ptrdiff_t low = axis == 0 ? at - 1 : run.line[2 * axis - 2] + x;
      const std::ptrdiff_t high = axis == 0 ? at + 1 : run.line[2 * axis - 1] + x;
      const Pack<T> own = load(beta[axis] + at);
      Pack<T> down = own + load(beta[axis] + low);
      Pack<T> up = own + load(beta[axis] + high);
      if (Dim == 2 && axis == 0 && skew != nullptr) {
        down -= down * load(skew + x);
        up += up * load(skew + x);
      }
      defect += half[axis] * (down * (load(u + low) - centre) + up * (load(u + high) - centre));
      diagonal += half[axis] * (down + up);
    }
    return {defect, T{1} / diagonal};
  }

  GHOSTMG_INLINE Pack<T> relaxed(const Run<4>& run, std::ptrdiff_t x, T omega) const {
    const RowParts<T> row = terms(run, x);
    return load(u + run.base + x) + omega * row.defect * row.inverse_diagonal;
  }
};

/// For Stencil::even_links: a node's own coefficient scales the constant stencil.
template <class T, int Dim>
struct EvenRows : ConstantRows<T, Dim> {
  const T* own_beta;
  const T* reaction_at;

  EvenRows(const Stencil<T>& a, const T* rhs, const T* values)
      : ConstantRows<T, Dim>(a, rhs, values), own_beta(a.beta_at.data()), reaction_at(a.reaction_at.data()) {}

  GHOSTMG_INLINE RowParts<T> terms(const Run<4>& run, std::ptrdiff_t x) const {
    const std::ptrdiff_t at = run.base + x;
    const Pack<T> centre = load(this->u + at);
    const Pack<T> sink = reaction_at != nullptr ? load(reaction_at + at) : Pack<T>{} + this->reaction;
    Pack<T> inflow{};
    T links = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      inflow += this->weight[axis] * this->second_difference(run, x, axis, centre);
      links += 2 * this->weight[axis];
    }
    const Pack<T> own = load(own_beta + at);
    return {load(this->f + at) - sink * centre + own * inflow, T{1} / (sink + links * own)};
  }

  GHOSTMG_INLINE Pack<T> relaxed(const Run<4>& run, std::ptrdiff_t x, T omega) const {
    const RowParts<T> row = terms(run, x);
    return load(this->u + run.base + x) + omega * row.defect * row.inverse_diagonal;
  }
};

template <class T, class Rows>
struct Relaxed {
  Rows rows;
  T omega;
  /// A band's short runs defeat the hardware's prefetcher. The last line is the first to touch its plane.
  GHOSTMG_INLINE void look_ahead(const Run<4>& run) const {
    prefetch(rows.f + run.base + run.x);
    prefetch(rows.u + run.line[Rows::dim == 3 ? 3 : 1] + run.x);
    if constexpr (requires { rows.own_beta; }) prefetch(rows.own_beta + run.base + run.x);
  }
  GHOSTMG_INLINE Pack<T> operator()(const Run<4>& run, std::ptrdiff_t x) const {
    return rows.relaxed(run, x, omega);
  }
};

/// Calls use(rows) with the rows of the stencil's kind and dimension.
template <class T, int Dim = 3, class Use>
void with_rows(const Stencil<T>& a, const Array<T>& f, const Array<T>& u, const Use& use) {
  if constexpr (Dim > 1)
    if (a.dim < Dim) return with_rows<T, Dim - 1>(a, f, u, use);
  if (a.beta_at.empty())
    use(ConstantRows<T, Dim>(a, f.data(), u.data()));
  else if (Dim == 3 && a.even_links)
    use(EvenRows<T, 3>(a, f.data(), u.data()));
  else
    use(VariableRows<T, Dim>(a, f.data(), u.data()));
}

}  // namespace

template <class T>
void relax_colour(const Stencil<T>& a, const Runs<4>& nodes, Colour colour, T omega, const Array<T>& f,
                  const Array<T>& u) {
  with_rows(a, f, u, [&](auto rows) {
    update_runs("gmg relax", nodes, colour == Colour::red ? red_lanes : black_lanes, u.data(),
                Relaxed<T, decltype(rows)>{rows, omega});
  });
}

bool has_device_form() { return GHOSTMG_THREAD_PER_NODE != 0; }

template <class T>
void relax_first(const Stencil<T>& a, const SweepOrder& order, T omega, const Array<T>& f,
                 const Array<T>& u) {
  with_rows(a, f, u, [&](auto rows) {
    update_runs("gmg relax", order.first, red_lanes, u.data(), Relaxed<T, decltype(rows)>{rows, omega},
                order.slabs);
  });
}

template <class T>
void stencil_defect(const Stencil<T>& a, const Runs<4>& nodes, const Array<T>& f, const Array<T>& u,
                    const Array<T>& r) {
  with_rows(a, f, u, [&](auto rows) {
    update_runs("gmg defect", nodes, all_lanes, r.data(), Defect<T, decltype(rows)>{rows});
  });
}

template <class T>
double stencil_residual(const Stencil<double>& a, const Runs<4>& nodes, const Array<double>& f,
                        const Array<double>& u, double scale, const Array<T>& r) {
  double sum = 0;
  with_rows(a, f, u, [&](auto rows) {
    sum = sum_runs<double>("gmg residual", nodes, Residual<T, decltype(rows)>{rows, scale, r.data()});
  });
  return sum;
}

#define GHOSTMG_INSTANTIATE(T)                                                                          \
  template void relax_colour(const Stencil<T>&, const Runs<4>&, Colour, T, const Array<T>&,             \
                             const Array<T>&);                                                          \
  template void relax_first(const Stencil<T>&, const SweepOrder&, T, const Array<T>&, const Array<T>&); \
  template void stencil_defect(const Stencil<T>&, const Runs<4>&, const Array<T>&, const Array<T>&,     \
                               const Array<T>&);                                                        \
  template double stencil_residual(const Stencil<double>&, const Runs<4>&, const Array<double>&,        \
                                   const Array<double>&, double, const Array<T>&);
GHOSTMG_INSTANTIATE(float)
GHOSTMG_INSTANTIATE(double)
#undef GHOSTMG_INSTANTIATE

}  // namespace ghostmg::detail
