#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include <ghostmg/core/discretization/boundary_point.hpp>

namespace ghostmg::detail {

/// A linear functional, as its values on 1, x, y, z, xx, yy, zz, xy, xz, yz. Lengths are in cells.
using Functional = std::array<double, 10>;

/// value q(x) + slope . grad q(x)
Functional moments(const Point& x, double value = 1, const Point& slope = {});

/// Something known about a function; `precision` is the inverse square of its error on a cubic.
struct Datum {
  Functional moments;
  double precision;
};

/// A value or a boundary condition at `x`, for an estimate at the origin.
Datum node_datum(const Point& x);
Datum boundary_datum(const Point& x, const ScaledCondition& condition);

/// The weights that give `target` from the data, exactly on polynomials up to `degree`, with the least sum of
/// weight^2 / precision: those of the weighted least-squares polynomial. Nothing if there are none.
std::optional<std::vector<double>> fit_weights(std::span<const Datum> data, const Functional& target,
                                               int degree);

/// The same with no weight negative, to within a thousandth.
std::optional<std::vector<double>> positive_weights(std::span<const Datum> data, const Functional& target,
                                                    int degree = 2);

/// The weighted least-squares quadratic's coefficients. Terms that the data leave open come out small.
Functional fit_quadratic(std::span<const Datum> data, std::span<const double> values);

double evaluate(const Functional& functional, const Functional& coefficients);

}  // namespace ghostmg::detail
