#include <ghostmg/core/discretization/fourth_order/window_fit.hpp>

#include <bit>
#include <string_view>

#include <ghostmg/core/grid/lane_loops.hpp>

namespace ghostmg::detail {
namespace {

/// The share of a monomial's squared norm that must be new. Rounding leaves up to 1e-12 of one that is not.
constexpr double least_pivot = 1e-9;

/// A coefficient that the nodes cannot tell is expected to be this many times smaller than one of a degree
/// less, as for a solution that changes over so many cells.
constexpr double cells_per_scale = 10;

/// Loops over terms and powers run in whole vector registers of so many values.
constexpr int lane_group = 4;
constexpr int whole_groups(int count) { return (count + lane_group - 1) / lane_group * lane_group; }

/// By squared distance. Steeper weights make a smaller error and harsher rows, which take more iterations.
constexpr auto node_weights = [] {
  std::array<double, Window::squared_radius(1) + 1> weights{};
  for (std::size_t n = 0; n < weights.size(); ++n) {
    const double falloff = 3 / (2 + static_cast<double>(n));
    weights[n] = falloff * falloff * falloff * falloff;
  }
  return weights;
}();

template <int Degree>
using Powers = std::array<double, whole_groups(Degree + 1)>;

template <int Degree>
constexpr auto power_table = [] {
  std::array<Powers<Degree>, 2 * Window::most_radius + 1> table{};
  for (int i = 0; i < static_cast<int>(table.size()); ++i)
    for (int n = 0; n <= Degree; ++n) table[i][n] = n == 0 ? 1 : table[i][n - 1] * (i - Window::most_radius);
  return table;
}();

template <int Degree>
const Powers<Degree>& powers_of(int offset) {
  return power_table<Degree>[offset + Window::most_radius];
}

template <std::size_t Size>
[[gnu::always_inline]] inline void add_powers(std::array<double, Size>& sum, double factor,
                                              const std::array<double, Size>& powers) {
#pragma omp simd
  for (std::size_t n = 0; n < Size; ++n) sum[n] += factor * powers[n];
}

/// By the exponents of z, y and x.
template <int Degree>
using Moments = std::array<std::array<Powers<Degree>, Degree + 1>, Degree + 1>;

/// The sums of weight x^a y^b z^c value(n) over the nodes n, for a + b + c <= Degree: one axis at a time.
template <int Degree, class Value>
Moments<Degree> moments_of(int dim, const Window::Lines& lines, const Value& value) {
  const int radius = Window::radius(dim);
  const Index half{radius, dim > 1 ? radius : 0, dim > 2 ? radius : 0};
  Moments<Degree> all{};
  int n = 0;
  for (int k = -half[2]; k <= half[2]; ++k) {
    std::array<Powers<Degree>, Degree + 1> plane{};
    const int before = n;
    for (int j = -half[1]; j <= half[1]; ++j) {
      unsigned bits = lines[Window::line_at(dim, j, k)];
      if (bits == 0) continue;
      Powers<Degree> line{};
      for (; bits != 0; bits &= bits - 1) {
        const int i = std::countr_zero(bits) - radius;
        add_powers(line, node_weights[i * i + j * j + k * k] * value(n++), powers_of<Degree>(i));
      }
      for (int b = 0; b <= Degree; ++b) add_powers(plane[b], powers_of<Degree>(j)[b], line);
    }
    for (int c = 0; c <= (dim > 2 ? Degree : 0) && n > before; ++c)
      for (int b = 0; b + c <= Degree; ++b) add_powers(all[c][b], powers_of<Degree>(k)[c], plane[b]);
  }
  return all;
}

}  // namespace

WindowFit::WindowFit(const Window& window)
    : dim_(window.dim),
      count_(term_count(window.dim, window.degree)),
      degree_(window.degree),
      lines_(window.lines) {
  dim_ < 3 ? fill_normal_equations<fit_degree(2)>() : fill_normal_equations<fit_degree(3)>();
  factorise();
}

template <int Degree>
void WindowFit::fill_normal_equations() {
  const auto sums = moments_of<2 * Degree>(dim_, lines_, [](int) { return 1.0; });
  std::array<Index, term_count(3)> all;
  for (int term = 0; term < count_; ++term) all[term] = exponents(dim_, term);
  for (int m = 0; m < whole_groups(count_); ++m) {
    r_[m] = {};
    for (int n = m; n < count_ && m > 0; ++n)
      r_[m][n] = sums[all[m][2] + all[n][2]][all[m][1] + all[n][1]][all[m][0] + all[n][0]];
  }
}

// Cholesky's method, row by row. Eigen's cannot leave a column out and keep the order of the others.
void WindowFit::factorise() {
  const int end = whole_groups(count_);
  for (int m = 1; m < count_; ++m) {
    Terms row = r_[m];
    const int first = m / lane_group * lane_group;
    for (int k = 0; k < m; k += lane_group) {
      // Rows from m on still hold the normal equations.
      std::array<double, lane_group> by{};
      for (int l = 0; l < lane_group; ++l) by[l] = k + l < m ? r_[k + l][m] : 0;
      const Terms* above = &r_[k];
#pragma omp simd
      for (int n = first; n < end; ++n)
        row[n] -= (by[0] * above[0][n] + by[1] * above[1][n]) + (by[2] * above[2][n] + by[3] * above[3][n]);
    }
    const bool is_new = row[m] > least_pivot * r_[m][m];
    const double inverse = inverse_diagonal_[m] = is_new ? 1 / std::sqrt(row[m]) : 0;
    if (const Index& e = exponents(dim_, m); !is_new) {
      const int degree = e[0] + e[1] + e[2];
      degree_ = std::min(degree_, degree - 1);
      unseen_.push_back(m);
      inverse_diagonal_[m] = std::pow(cells_per_scale, fit_degree(dim_) - degree);
    }
#pragma omp simd
    for (int n = first; n < end; ++n) r_[m][n] = n > m ? inverse * row[n] : 0;
  }
}

Terms WindowFit::orthonormal(Terms functional) const {
  const int end = whole_groups(count_);
  functional[0] = 0;
  Terms result{};
  for (int m = 1; m < count_; ++m) {
    const double own = result[m] = functional[m] * inverse_diagonal_[m];
#pragma omp simd
    for (int n = m / lane_group * lane_group; n < end; ++n) functional[n] -= own * r_[m][n];
  }
  return result;
}

Terms WindowFit::seen(Terms coordinates) const {
  for (const int term : unseen_) coordinates[term] = 0;
  return coordinates;
}

Terms WindowFit::project(const Window& window, const double* values) const {
  return seen(orthonormal(dim_ < 3 ? right_side<fit_degree(2)>(window, values)
                                   : right_side<fit_degree(3)>(window, values)));
}

template <int Degree>
Terms WindowFit::right_side(const Window& window, const double* values) const {
  const auto sums = moments_of<Degree>(dim_, lines_, [&, centre = values[window.centre]](int n) {
    return values[window.entries[n]] - centre;
  });
  Terms right{};
  for (int term = 1; term < count_; ++term) {
    const Index& e = exponents(dim_, term);
    right[term] = sums[e[2]][e[1]][e[0]];
  }
  return right;
}

Terms WindowFit::polynomial(Terms coordinates, double at_centre) const {
  for (int m = count_ - 1; m > 0; --m) {
    const double own = coordinates[m] *= inverse_diagonal_[m];
    for (int k = 1; k < m; ++k) coordinates[k] -= own * r_[k][m];
  }
  coordinates[0] = at_centre;
  return coordinates;
}

// They are W V R^-1 times the functional: a polynomial's weighted values, by Horner's rule along each axis.
void WindowFit::weights(const Terms& functional, std::vector<double>& out) const {
  const Terms coefficients = polynomial(seen(functional), 0);
  dim_ < 3 ? weigh<fit_degree(2)>(coefficients, out) : weigh<fit_degree(3)>(coefficients, out);
}

template <int Degree>
void WindowFit::weigh(const Terms& coefficients, std::vector<double>& out) const {
  Moments<Degree> by_exponent{};
  for (int term = 1; term < count_; ++term) {
    const Index& e = exponents(dim_, term);
    by_exponent[e[2]][e[1]][e[0]] = coefficients[term];
  }
  const int radius = Window::radius(dim_);
  const Index half{radius, dim_ > 1 ? radius : 0, dim_ > 2 ? radius : 0};
  out.clear();
  for (int k = -half[2]; k <= half[2]; ++k) {
    std::array<Powers<Degree>, Degree + 1> plane{};
    for (int c = 0; c <= Degree; ++c)
      for (int b = 0; b + c <= Degree; ++b) add_powers(plane[b], powers_of<Degree>(k)[c], by_exponent[c][b]);
    for (int j = -half[1]; j <= half[1]; ++j) {
      unsigned bits = lines_[Window::line_at(dim_, j, k)];
      if (bits == 0) continue;
      Powers<Degree> line{};
      for (int b = 0; b <= Degree; ++b) add_powers(line, powers_of<Degree>(j)[b], plane[b]);
      for (; bits != 0; bits &= bits - 1) {
        const int i = std::countr_zero(bits) - radius;
        double value = line[Degree];
        for (int a = Degree - 1; a >= 0; --a) value = value * i + line[a];
        out.push_back(node_weights[i * i + j * j + k * k] * value);
      }
    }
  }
}

std::shared_ptr<const WindowFit> WindowFits::of(const Window& window) {
  const std::string_view bytes(reinterpret_cast<const char*>(window.lines.data()), sizeof window.lines);
  std::shared_ptr<const WindowFit>& slot = recent_[std::hash<std::string_view>()(bytes) % recent_.size()];
  std::unique_lock lock(guard_);
  if (slot && slot->serves(window)) return slot;
  lock.unlock();
  auto fit = std::make_shared<const WindowFit>(window);
  lock.lock();
  return slot = std::move(fit);
}

}  // namespace ghostmg::detail
