// The defect and the residual of matrix-free rows, which give their RowParts through terms(run, x).
#pragma once

#include <ghostmg/core/kernels/run_loops.hpp>

namespace ghostmg::detail {

/// A pack of rows applied to u. Defects are summed from differences, so that a constant has none.
template <class T>
struct RowParts {
  Pack<T> defect;
  Pack<T> inverse_diagonal;
};

template <class T, class Rows>
struct Defect {
  Rows rows;
  template <int Lines>
  GHOSTMG_INLINE Pack<T> operator()(const Run<Lines>& run, std::ptrdiff_t x) const {
    return rows.terms(run, x).defect;
  }
};

template <class T, class Rows>
struct Residual {
  Rows rows;
  double scale;
  T* r;
  template <int Lines>
  GHOSTMG_INLINE Pack<double> operator()(const Run<Lines>& run, std::ptrdiff_t x, unsigned bits) const {
    const RowParts<double> row = rows.terms(run, x);
    const Pack<double> defect = select<double>(bits, scale * row.defect, Pack<double>{});
    store_from<double>(r + run.base + x, defect);
    const Pack<double> scaled = select<double>(bits, defect * row.inverse_diagonal, Pack<double>{});
    return scaled * scaled;
  }
};

}  // namespace ghostmg::detail
