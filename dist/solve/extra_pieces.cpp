// The further pieces lie along thin walls, and are mostly tied to the nodes beside them, so their system is
// well conditioned. BiCGStab (van der Vorst 1992) solves it on the host, with its rows scaled to order one.

#include <ghostmg/dist/solve/extra_pieces.hpp>

#include <numeric>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace {

using Vector = std::vector<double>;

/// A few units of round-off, so that a host's Krylov method sees a linear operator.
constexpr double tolerance = 1e-14;
/// A wall that consists of further pieces alone needs about as many steps as it has cells across.
constexpr int most_steps = 20000;

class ExtraRows {
 public:
  explicit ExtraRows(const Discretization& scheme)
      : scheme_(scheme),
        rows_(scheme.level().rows),
        first_(scheme.grid().first_extra),
        row_of_(scheme.grid().owned_extras),
        work_(scheme.new_vector(Space::host)) {
    for (std::size_t n = 0; n < rows_.rows.size() && !row_of_.empty(); ++n)
      if (rows_.rows.target[n] >= first_) row_of_[rows_.rows.target[n] - first_] = n;
  }

  /// The scaled b - A x, where an empty b is zero.
  Vector residual(const Array<double>& b, const Array<double>& x) const {
    scheme_.level().halo->exchange(x);
    Vector r(row_of_.size());
    for (std::size_t i = 0; i < r.size(); ++i) {
      r[i] = b.empty() ? 0 : b[first_ + i];
      for_each_term(rows_.rows, row_of_[i], [&](int entry, double weight) { r[i] -= weight * x[entry]; });
      r[i] *= rows_.size[row_of_[i]];
    }
    return r;
  }

  Vector times(const Vector& v) const {
    std::transform(v.begin(), v.end(), &work_[first_], std::negate());
    return residual({}, work_);
  }

  double dot(const Vector& a, const Vector& b) const {
    return scheme_.comm().sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
  }

 private:
  const Discretization& scheme_;
  const BoundaryRows& rows_;
  int first_;
  std::vector<std::size_t> row_of_;
  Array<double> work_;
};

/// a += factor b
void add(std::span<double> a, double factor, const Vector& b) {
  for (std::size_t i = 0; i < b.size(); ++i) a[i] += factor * b[i];
}

}  // namespace

void solve_for_extras(const Discretization& scheme, const Array<double>& b, const Array<double>& x) {
  const LocalGrid& grid = scheme.grid();
  if (scheme.comm().any(grid.owned_extras > 0)) {
    const ExtraRows rows(scheme);
    const Array<double> u = x.in(Space::host);
    const std::span<double> extras(&u[grid.first_extra], grid.owned_extras);
    Vector r = rows.residual(b.in(Space::host), u);
    Vector shadow;
    Vector p;
    const double goal = tolerance * tolerance * rows.dot(r, r);
    double rho = 0;
    for (int step = 0; rows.dot(r, r) > goal; ++step) {
      if (step == most_steps) throw Error("the values between the nodes of a thin wall could not be found");
      if (!std::isnormal(rho)) {  // at first, and after a breakdown
        shadow = p = r;
        rho = rows.dot(r, r);
      }
      const Vector v = rows.times(p);
      const double alpha = rho / rows.dot(shadow, v);
      add(extras, alpha, p);
      add(r, -alpha, v);
      if (rows.dot(r, r) <= goal) break;
      const Vector t = rows.times(r);
      const double omega = rows.dot(t, r) / rows.dot(t, t);
      add(extras, omega, r);
      add(r, -omega, t);

      const double before = std::exchange(rho, rows.dot(shadow, r));
      add(p, -omega, v);
      for (std::size_t i = 0; i < p.size(); ++i) p[i] = r[i] + rho / before * alpha / omega * p[i];
    }
    x.assign(u);
  }
  scheme.level().halo->exchange(x);
}

}  // namespace ghostmg::detail
