#include "report/extrapolation.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/random.hpp"

using namespace ghostmg;
using namespace ghostmg::cli;

namespace {

constexpr double truth = 7, noise = 1e-10;

Extrapolation limit_of(const std::vector<double>& values) { return extrapolate(values, noise); }

/// truth + c h^order, with h = 1, 1/2, ... and a new c on each grid.
template <class Coefficient>
std::vector<double> sequence(int grids, double order, Coefficient coefficient) {
  std::vector<double> values(grids);
  for (int k = 0; k < grids; ++k) values[k] = truth + coefficient() * std::exp2(-order * k);
  return values;
}

std::vector<double> regular(int grids, double order) {
  return sequence(grids, order, [] { return -0.5; });
}

bool covers(const Extrapolation& limit) { return std::abs(limit.value - truth) <= limit.uncertainty; }

}  // namespace

TEST_CASE("a steady fourth order is believed from three grids only where the scheme has it") {
  const std::vector<double> values = sequence(3, 4, [] { return 0.1; });
  const Extrapolation found = extrapolate(values, noise, 4);
  CHECK(found.value == doctest::Approx(truth).epsilon(1e-12));
  CHECK(found.uncertainty < limit_of(values).uncertainty / 10);
}

TEST_CASE("a regular sequence gives its limit and its order") {
  for (const int grids : {3, 4, 7})
    for (const double order : {2.0 / 3, 1.0, 4.0 / 3, 2.0}) {
      CAPTURE(grids);
      CAPTURE(order);
      const std::vector<double> values = regular(grids, order);
      const Extrapolation limit = limit_of(values);
      const double finest_error = truth - values.back();
      CHECK(limit.value == doctest::Approx(truth).epsilon(1e-12));
      CHECK(limit.order == doctest::Approx(order));
      CHECK(limit.uncertainty > finest_error);
      CHECK(limit.uncertainty < (grids > 3 || order == 2 ? 3.01 : 13) * finest_error);
    }
}

TEST_CASE("an unusual order is believed once it is seen twice") {
  for (const double order : {0.3, 4.0}) {
    CAPTURE(order);
    CHECK(covers(limit_of(regular(3, order))));
    CHECK(limit_of(regular(3, order)).value != doctest::Approx(truth));
    CHECK(limit_of(regular(4, order)).value == doctest::Approx(truth).epsilon(1e-12));
  }
}

TEST_CASE("irregular sequences are covered 19 times in 20") {
  test::Random random(1);
  constexpr int trials = 2000;
  for (const int grids : {3, 4, 6})
    for (const double least : {0.9, 0.3, -0.3, -1.0}) {
      int covered = 0;
      for (int trial = 0; trial < trials; ++trial) {
        const double order = random.real(2.0 / 3, 2);
        covered += covers(limit_of(sequence(grids, order, [&] { return random.real(least, 1); }))) ? 1 : 0;
      }
      CAPTURE(grids);
      CAPTURE(least);
      CHECK(covered >= 0.95 * trials);
    }
}

TEST_CASE("nearly regular second order is always covered, and narrowly") {
  test::Random random(2);
  for (int trial = 0; trial < 1000; ++trial) {
    const std::vector<double> values = sequence(3 + trial % 3, 2, [&] { return random.real(0.95, 1.05); });
    const Extrapolation limit = limit_of(values);
    CHECK(covers(limit));
    CHECK(limit.uncertainty < 10 * (values.back() - truth));
  }
}

TEST_CASE("a chance agreement of the two finest grids earns no confidence") {
  for (const double last : {7.1, 7.1 + 1e-6, 7.1 - 1e-6}) {
    CAPTURE(last);
    for (const Extrapolation& limit : {limit_of({7.3, 7.1, last}), limit_of({7.9, 7.3, 7.1, last})}) {
      CHECK(covers(limit));
      CHECK(std::isfinite(limit.order));
    }
  }
}

TEST_CASE("values that swing or drift apart are not extrapolated") {
  for (const std::vector<double>& values : {std::vector{7.4, 6.8, 7.1}, {7.0, 7.1, 7.3}, {7.0, 7.0, 7.25}}) {
    const Extrapolation limit = limit_of(values);
    CHECK(limit.value == values.back());
    CHECK(limit.uncertainty > std::abs(values.back() - values.front()));
  }
  CHECK(limit_of({7.0, 7.1, 7.3}).order == doctest::Approx(-1));
}

TEST_CASE("two grids show no order, and a cautious one is assumed") {
  for (const double order : {2.0 / 3, 1.0, 2.0}) {
    const std::vector<double> values = regular(2, order);
    const Extrapolation limit = limit_of(values);
    CHECK(limit.value == values.back());
    CHECK(std::isnan(limit.order));
    CHECK(covers(limit));
  }
}

TEST_CASE("a quantity that only the solver's noise moves keeps its value") {
  for (const std::vector<double>& values : {std::vector{7.0, 7.0}, {7 + 2e-9, 7 - 1e-9, 7 + 1e-9}}) {
    const Extrapolation limit = limit_of(values);
    CHECK(limit.value == values.back());
    CHECK(std::isnan(limit.order));
    CHECK(covers(limit));
    CHECK(limit.uncertainty < 2e-8);
  }
  CHECK(extrapolate(std::vector{0.0, 0.0, 0.0}, 0).uncertainty == 0);
  CHECK(std::isnan(extrapolate(std::vector{7.0, std::nextafter(7.0, 8.0), 7.0}, 0).order));
}

TEST_CASE("only the grids after the last without a value count") {
  const double none = std::nan("");
  CHECK(limit_of({99, none, 8, 7.25, 7.0625}).value == doctest::Approx(truth));
  CHECK(limit_of({none, none, 7.5}).value == 7.5);
  CHECK(std::isnan(limit_of({none, none, 7.5}).uncertainty));
  for (const Extrapolation& limit : {limit_of({}), limit_of({none, none}), limit_of({7, 7, none})}) {
    CHECK(std::isnan(limit.value));
    CHECK(std::isnan(limit.order));
    CHECK(std::isnan(limit.uncertainty));
  }
}
