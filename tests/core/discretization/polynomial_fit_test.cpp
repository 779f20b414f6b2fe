// The fits behind boundary rows, on the nodes to one side of a random plane and on conditions in that plane.
#include <doctest/doctest.h>

#include <ghostmg/core/discretization/polynomial_fit.hpp>
#include <support/jet.hpp>
#include <support/random.hpp>

namespace ghostmg::detail {
namespace {

using test::Function;
using test::Random;

/// Data around the origin, which lies inside, and their values for a random polynomial.
struct Sample {
  Function polynomial;
  std::vector<Datum> data;
  std::vector<double> values;

  Sample(Random& random, int dim, int degree, double k) {
    std::array<double, 10> c{};
    for (int n = 0; n < (degree == 2 ? 10 : degree == 1 ? 4 : 1); ++n) c[n] = random.real();
    polynomial = [c](auto x, auto y, auto z) {
      return c[0] + c[1] * x + c[2] * y + c[3] * z + x * (c[4] * x + c[5] * y) + y * (c[6] * y + c[7] * z) +
             z * (c[8] * z + c[9] * x);
    };
    const Point normal = normalized(random.point(dim));
    const double depth = random.real(0.05, 0.95);
    for_each_node(window({}, 3, dim), [&](const Index& node) {
      const Point x = to_point(node);
      if (node == Index{} || dot(x, normal) >= depth) return;
      data.push_back(node_datum(x));
      values.push_back(polynomial(x));
    });
    const ScaledCondition condition({{}, {}, normal, k, 0, 0}, 1, Lattice());
    for (int n = 0; n < (dim == 1 ? 1 : 3 * dim); ++n) {
      const Point near = n == 0 ? Point{} : random.point(dim);
      const Point x = near + (depth - dot(near, normal)) * normal;
      data.push_back(boundary_datum(x, condition));
      values.push_back(truth(x, condition.value, condition.slope));
    }
  }

  double truth(const Point& x, double value, const Point& slope) const {
    return value * polynomial(x) + dot(slope, polynomial.jet(x).first);
  }

  double applied(const std::vector<double>& weights) const {
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) sum += weights[i] * values[i];
    return sum;
  }
};

template <class Visit>
void for_each_sample(int degree, const Visit& visit) {
  Random random(degree);
  for (int dim = 1; dim <= 3; ++dim)
    for (const double k : {0.0, 0.7, BoundaryPoint::dirichlet})
      for (int trial = 0; trial < 30; ++trial) {
        INFO("dimension ", dim, ", k ", k, ", trial ", trial);
        visit(dim, Sample(random, dim, degree, k), random);
      }
}

}  // namespace

TEST_CASE("least-squares weights are exact up to their degree") {
  for (int degree = 0; degree <= 2; ++degree)
    for_each_sample(degree, [degree](int dim, const Sample& sample, Random& random) {
      const Point x = random.point(dim);
      const Point slope = random.point(dim);
      const auto weights = fit_weights(sample.data, moments(x, 0.6, slope), degree);
      CHECK(std::abs((weights ? sample.applied(*weights) : HUGE_VAL) - sample.truth(x, 0.6, slope)) <= 1e-10);
    });
}

TEST_CASE("the fitted quadratic is the sampled one") {
  for_each_sample(2, [](int dim, const Sample& sample, Random& random) {
    const Functional fitted = fit_quadratic(sample.data, sample.values);
    const Point x = random.point(dim);
    const Point slope = random.point(dim);
    CHECK(std::abs(evaluate(moments(x, 1, slope), fitted) - sample.truth(x, 1, slope)) <= 1e-9);
  });
}

TEST_CASE("positive weights give the Laplacian of a quadratic that vanishes at the node") {
  for_each_sample(2, [](int dim, Sample sample, Random&) {
    // The node's own weight is free, so the constant term drops out.
    for (std::size_t i = 0; i < sample.data.size(); ++i) {
      sample.values[i] -= sample.data[i].moments[0] * sample.polynomial({});
      sample.data[i].moments[0] = 0;
    }
    Functional laplacian{};
    double expected = 0;
    for (int a = 0; a < dim; ++a) {
      laplacian[4 + a] = 2;
      expected += sample.polynomial.jet({}).second[a];
    }
    const std::vector<double> weights =
        positive_weights(sample.data, laplacian).value_or(std::vector<double>());
    REQUIRE(weights.size() == sample.data.size());
    CHECK(*std::min_element(weights.begin(), weights.end()) >= -1e-3);
    CHECK(std::abs(sample.applied(weights) - expected) <= 1e-9);
  });
}

TEST_CASE("data that cannot give a target yield no weights") {
  std::vector<Datum> two_lines;
  for_each_node({{-2, 1, 0}, {3, 3, 1}},
                [&](const Index& node) { two_lines.push_back(node_datum(to_point(node))); });
  CHECK(fit_weights(two_lines, moments({}), 1));
  CHECK(!fit_weights(two_lines, moments({}), 2));

  const std::vector<Datum> one_side{node_datum({1, 0, 0}), node_datum({2, 0, 0}), node_datum({3, 0, 0})};
  const std::vector<double> weights = fit_weights(one_side, moments({}), 2).value_or(std::vector<double>(3));
  CHECK(std::hypot(weights[0] - 3, weights[1] + 3, weights[2] - 1) <= 1e-10);
  CHECK(!positive_weights(one_side, moments({})));
}

}  // namespace ghostmg::detail
