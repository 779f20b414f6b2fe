// Forward differentiation, from which the tests derive sources and boundary data.
#pragma once

#include <cmath>
#include <concepts>
#include <functional>

#include <ghostmg/grid.hpp>

namespace ghostmg::test {

/// A value with its first and its unmixed second derivatives.
struct Jet {
  Jet(double constant = 0) : value(constant) {}
  double value;
  Point first{};
  Point second{};
};

/// f(a), given f and its two derivatives there.
inline Jet chain(const Jet& a, double f, double df, double ddf) {
  Jet result(f);
  for (int i = 0; i < 3; ++i) {
    result.first[i] = df * a.first[i];
    result.second[i] = df * a.second[i] + ddf * a.first[i] * a.first[i];
  }
  return result;
}

inline Jet operator+(Jet a, const Jet& b) {
  a.value += b.value;
  for (int i = 0; i < 3; ++i) {
    a.first[i] += b.first[i];
    a.second[i] += b.second[i];
  }
  return a;
}

inline Jet operator*(const Jet& a, const Jet& b) {
  Jet result(a.value * b.value);
  for (int i = 0; i < 3; ++i) {
    result.first[i] = a.first[i] * b.value + a.value * b.first[i];
    result.second[i] = a.second[i] * b.value + 2 * a.first[i] * b.first[i] + a.value * b.second[i];
  }
  return result;
}

inline Jet operator-(const Jet& a, const Jet& b) { return a + chain(b, -b.value, -1, 0); }
inline Jet operator/(const Jet& a, const Jet& b) {
  const double r = 1 / b.value;
  return a * chain(b, r, -r * r, 2 * r * r * r);
}

using std::cos, std::exp, std::log, std::sin, std::sqrt;
inline Jet sin(const Jet& a) { return chain(a, sin(a.value), cos(a.value), -sin(a.value)); }
inline Jet cos(const Jet& a) { return chain(a, cos(a.value), -sin(a.value), -cos(a.value)); }
inline Jet exp(const Jet& a) { return chain(a, exp(a.value), exp(a.value), exp(a.value)); }
inline Jet log(const Jet& a) { return chain(a, log(a.value), 1 / a.value, -1 / (a.value * a.value)); }
inline Jet sqrt(const Jet& a) {
  const double root = sqrt(a.value);
  return chain(a, root, 0.5 / root, -0.25 / (root * a.value));
}

/// A constant, or a formula written once as `[](auto x, auto y, auto z) { ... }`.
class Function {
 public:
  Function(double constant = 0)
      : value_([constant](double, double, double) { return constant; }),
        jet_([constant](const Jet&, const Jet&, const Jet&) { return constant; }),
        is_constant_(true) {}
  template <std::invocable<Jet, Jet, Jet> Formula>
  Function(const Formula& formula) : value_(formula), jet_(formula) {}

  double operator()(const Point& x) const { return value_(x[0], x[1], x[2]); }
  Jet jet(const Point& x) const {
    Jet at[] = {x[0], x[1], x[2]};
    for (int i = 0; i < 3; ++i) at[i].first[i] = 1;
    return jet_(at[0], at[1], at[2]);
  }
  bool is_constant() const { return is_constant_; }

 private:
  std::function<double(double, double, double)> value_;
  std::function<Jet(const Jet&, const Jet&, const Jet&)> jet_;
  bool is_constant_ = false;
};

}  // namespace ghostmg::test
