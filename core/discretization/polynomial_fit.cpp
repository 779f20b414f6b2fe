#include <ghostmg/core/discretization/polynomial_fit.hpp>

#include <ghostmg/core/grid/eigen.hpp>

namespace ghostmg::detail {
namespace {

using Vector = Eigen::Matrix<double, 10, 1>;
using Matrix = Eigen::Matrix<double, 10, 10>;

int terms_up_to(int degree) { return degree == 2 ? 10 : degree == 1 ? 4 : 1; }

Eigen::Map<const Vector> vector_of(const Functional& moments) {
  return Eigen::Map<const Vector>(moments.data());
}

/// The sum of precision m m^T over the data that `used` accepts.
template <class Used>
Matrix normal_matrix(std::span<const Datum> data, const Used& used) {
  Matrix sum = Matrix::Zero();
  for (std::size_t i = 0; i < data.size(); ++i)
    if (used(i))
      sum.noalias() += (data[i].precision * vector_of(data[i].moments))
                           .eval()
                           .lazyProduct(vector_of(data[i].moments).transpose());
  return sum;
}

/// The shift lets singular systems through: moments of absent axes, or data that all lie in a plane.
Eigen::LDLT<Matrix> factorise(Matrix matrix, double shift) {
  matrix.diagonal().array() += shift * matrix.trace() + 1e-300;
  return matrix.ldlt();
}

}  // namespace

Functional moments(const Point& x, double value, const Point& slope) {
  Functional m{value};
  for (int a = 0; a < 3; ++a) {
    m[1 + a] = value * x[a] + slope[a];
    m[4 + a] = (value * x[a] + 2 * slope[a]) * x[a];
  }
  const auto mixed = [&](int a, int b) { return value * x[a] * x[b] + slope[a] * x[b] + slope[b] * x[a]; };
  m[7] = mixed(0, 1);
  m[8] = mixed(0, 2);
  m[9] = mixed(1, 2);
  return m;
}

Datum node_datum(const Point& x) {
  const double spread = dot(x, x) + 0.5;
  return {moments(x), 1 / (spread * spread * spread)};
}

Datum boundary_datum(const Point& x, const ScaledCondition& condition) {
  const double spread = dot(x, x) + 0.25;
  const double error = spread * (condition.value * std::sqrt(spread) + 2 * norm(condition.slope));
  return {moments(x, condition.value, condition.slope), 1 / (error * error)};
}

double evaluate(const Functional& functional, const Functional& coefficients) {
  return vector_of(functional).dot(vector_of(coefficients));
}

std::optional<std::vector<double>> fit_weights(std::span<const Datum> data, const Functional& target,
                                               int degree) {
  Vector wanted = Vector::Zero();
  wanted.head(terms_up_to(degree)).setOnes();
  const Matrix normal =
      wanted.asDiagonal() * normal_matrix(data, [](std::size_t) { return true; }) * wanted.asDiagonal();
  const auto factors = factorise(normal, 1e-13);
  std::vector<double> weights(data.size());
  Vector missing = wanted.cwiseProduct(vector_of(target));
  // Iterative refinement removes the shift's effect.
  for (int pass = 0; pass < 4; ++pass) {
    const Vector multipliers = wanted.cwiseProduct(factors.solve(missing));
    for (std::size_t i = 0; i < data.size(); ++i) {
      const double change = data[i].precision * vector_of(data[i].moments).dot(multipliers);
      weights[i] += change;
      missing -= change * wanted.cwiseProduct(vector_of(data[i].moments));
    }
    if (missing.lpNorm<Eigen::Infinity>() < (pass < 3 ? 1e-15 : 1e-12)) return weights;
  }
  return std::nullopt;
}

// Newton's method on the dual problem: weight = precision max(0, m . y), where y minimises
// sum of precision max(0, m . y)^2 / 2 - target . y. That is unbounded below if no such weights exist.
std::optional<std::vector<double>> positive_weights(std::span<const Datum> data, const Functional& target,
                                                    int degree) {
  if (degree < 2) {
    const auto truncated = [degree](Functional moments) {
      std::fill(moments.begin() + terms_up_to(degree), moments.end(), 0);
      return moments;
    };
    std::vector<Datum> lower(data.begin(), data.end());
    for (Datum& datum : lower) datum.moments = truncated(datum.moments);
    return positive_weights(lower, truncated(target), 2);
  }
  constexpr double hopeless = 1e3;
  std::vector<double> level(data.size(), 0);
  std::vector<double> rate(data.size());
  double gain = 0;  // target . y
  for (int iteration = 0; iteration < 40 && gain < hopeless; ++iteration) {
    Vector missing = vector_of(target);
    for (std::size_t i = 0; i < data.size(); ++i)
      missing -= data[i].precision * std::max(level[i], 0.0) * vector_of(data[i].moments);
    if (missing.lpNorm<Eigen::Infinity>() < 1e-8) {
      std::vector<Datum> active(data.begin(), data.end());
      for (std::size_t i = 0; i < data.size(); ++i)
        if (level[i] < 0) active[i].precision *= 1e-9;
      auto weights = fit_weights(active, target, 2);
      if (!weights || *std::min_element(weights->begin(), weights->end()) < -1e-3) return std::nullopt;
      // Leave out the inactive data if that keeps the weights exact.
      for (std::size_t i = 0; i < data.size(); ++i)
        if (level[i] < 0) active[i].precision = 0;
      const auto sparse = fit_weights(active, target, 2);
      return sparse && *std::min_element(sparse->begin(), sparse->end()) > -1e-3 ? sparse : weights;
    }
    const Vector direction =
        factorise(normal_matrix(data, [&](std::size_t i) { return level[i] >= 0; }), 1e-10).solve(missing);
    for (std::size_t i = 0; i < data.size(); ++i) rate[i] = vector_of(data[i].moments).dot(direction);
    // Along the direction the objective is convex and piecewise quadratic.
    const double pull = vector_of(target).dot(direction);
    double length = 1;
    for (int refinement = 0; refinement < 20; ++refinement) {
      double slope = -pull;
      double curvature = 0;
      for (std::size_t i = 0; i < data.size(); ++i)
        if (const double at = level[i] + length * rate[i]; at > 0) {
          slope += data[i].precision * at * rate[i];
          curvature += data[i].precision * rate[i] * rate[i];
        }
      if (slope <= 1e-6 * missing.dot(direction)) break;
      length = std::max(length - slope / curvature, 1e-3 * length);
    }
    for (std::size_t i = 0; i < data.size(); ++i) level[i] += length * rate[i];
    gain += length * pull;
  }
  return std::nullopt;
}

Functional fit_quadratic(std::span<const Datum> data, std::span<const double> values) {
  Matrix normal = normal_matrix(data, [](std::size_t) { return true; });
  normal.diagonal().tail(6).array() += 1e-9 * normal.trace();
  const auto factors = factorise(normal, 1e-13);
  Functional coefficients{};
  for (int pass = 0; pass < 4; ++pass) {
    Vector misfit = Vector::Zero();
    for (std::size_t i = 0; i < data.size(); ++i)
      misfit += data[i].precision * (values[i] - evaluate(data[i].moments, coefficients)) *
                vector_of(data[i].moments);
    Eigen::Map<Vector>(coefficients.data()) += factors.solve(misfit);
  }
  return coefficients;
}

}  // namespace ghostmg::detail
