// Interval arithmetic over a program. It encloses the values as computed, round-off included: rounding keeps
// + - * / and sqrt monotone, and the results of other functions are widened by a few units in the last place.
#include <algorithm>
#include <initializer_list>
#include <numbers>

#include "formula/formula.hpp"

namespace ghostmg::cli {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double pi = std::numbers::pi;

/// Every value is in [lower, upper], or is NaN if `nan` is set.
struct Interval {
  double lower, upper;
  bool nan;
  bool jumps = false;  ///< a switch may make the value discontinuous

  bool holds(double value) const { return lower <= value && value <= upper; }
  bool finite() const { return std::isfinite(lower) && std::isfinite(upper); }
  bool may_be_true() const { return nan || lower != 0 || upper != 0; }
  bool is_point() const { return lower == upper && !nan; }
  bool only_nan() const { return lower > upper; }
};

constexpr Interval anything{-infinity, infinity, true};
constexpr Interval no_number{infinity, -infinity, true};

Interval hull(std::initializer_list<double> values) {
  if (std::any_of(values.begin(), values.end(), [](double v) { return std::isnan(v); })) return anything;
  return {std::min(values), std::max(values), false};
}

/// Keeps signs, so that sqrt(exp(x)) is not taken for NaN.
Interval widen(Interval v) {
  constexpr double slack = 8 * std::numeric_limits<double>::epsilon();
  return {v.lower * (v.lower > 0 ? 1 - slack : 1 + slack), v.upper * (v.upper > 0 ? 1 + slack : 1 - slack),
          v.nan};
}

Interval truth(bool may_be_false, bool may_be_true) {
  return {may_be_false ? 0.0 : 1.0, may_be_true ? 1.0 : 0.0, false};
}

Interval magnitude(const Interval& a) {
  return {std::max({a.lower, -a.upper, 0.0}), std::max(-a.lower, a.upper), false};
}

/// For a function of one argument that is monotone on [from, to] and NaN elsewhere.
Interval monotone(Op op, const Interval& a, double from = -infinity, double to = infinity) {
  if (a.upper < from || a.lower > to) return no_number;
  Interval v = hull({apply(op, std::max(a.lower, from), 0, 0), apply(op, std::min(a.upper, to), 0, 0)});
  v.nan = v.nan || a.lower < from || a.upper > to;
  return v;
}

/// For a function of two arguments that is monotone in each.
Interval corners(Op op, const Interval& a, const Interval& b) {
  return hull({apply(op, a.lower, b.lower, 0), apply(op, a.lower, b.upper, 0), apply(op, a.upper, b.lower, 0),
               apply(op, a.upper, b.upper, 0)});
}

/// Whether `a` may hold phase + k period for some integer k.
bool meets(const Interval& a, double phase, double period) {
  const double slack = 1e-12 * (1 + std::abs(a.lower) + std::abs(a.upper));
  return std::ceil((a.lower - slack - phase) / period) <= std::floor((a.upper + slack - phase) / period);
}

Interval wave(Op op, const Interval& a, double crest) {
  if (!a.finite()) return {-1, 1, true};
  const Interval v = widen(monotone(op, a));
  return {meets(a, crest + pi, 2 * pi) ? -1 : std::max(v.lower, -1.0),
          meets(a, crest, 2 * pi) ? 1 : std::min(v.upper, 1.0), false};
}

Interval power(const Interval& a, const Interval& b) {
  if (a.lower > 0 || (a.lower == 0 && b.lower > 0)) return widen(corners(Op::power, a, b));
  if (b.lower != b.upper || b.lower != std::floor(b.lower) || b.lower <= 0) return anything;
  return widen(corners(Op::power, std::fmod(b.lower, 2) == 0 ? magnitude(a) : a, b));
}

/// Operations that give NaN for NaN; the caller adds that case.
Interval arithmetic(Op op, const Interval& a, const Interval& b) {
  if (op != Op::power && (a.only_nan() || b.only_nan())) return no_number;
  // Points need no widening, which would leave exp(z) <= 1 undecided all over the face z = 0. But an interval
  // does not know the sign of a zero.
  if (a.is_point() && b.is_point()) {
    const bool sign_matters = op == Op::divide || op == Op::power || op == Op::atan2;
    if (!sign_matters || (a.lower != 0 && b.lower != 0)) return hull({apply(op, a.lower, b.lower, 0)});
  }
  // clang-format off
  switch (op) {
    case Op::multiply: return (a.holds(0) && !b.finite()) || (b.holds(0) && !a.finite()) ? anything : corners(op, a, b);
    case Op::divide: return b.holds(0) ? Interval{-infinity, infinity, a.holds(0) || !a.finite()} : corners(op, a, b);
    case Op::power: return a.nan || b.nan ? anything : power(a, b);
    case Op::atan2: return widen(a.holds(0) && b.lower <= 0 ? Interval{-pi, pi, false} : corners(op, a, b));
    case Op::negate: return monotone(op, a);
    case Op::abs: return magnitude(a);
    case Op::square: return monotone(op, magnitude(a));
    case Op::cosh: return widen(monotone(op, magnitude(a)));
    case Op::sqrt: return monotone(op, a, 0);
    case Op::log: return widen(monotone(op, a, 0));
    case Op::asin: case Op::acos: return widen(monotone(op, a, -1, 1));
    case Op::exp: case Op::atan: case Op::sinh: case Op::tanh: return widen(monotone(op, a));
    case Op::sin: return wave(op, a, pi / 2);
    case Op::cos: return wave(op, a, 0);
    case Op::tan: return !a.finite() || meets(a, pi / 2, pi) ? Interval{-infinity, infinity, !a.finite()} : widen(monotone(op, a));
    default: return corners(op, a, b);  // add, subtract, min, max
  }
  // clang-format on
}

Interval enclose(Op op, const Interval& a, const Interval& b, const Interval& c) {
  const bool nan = a.nan || b.nan;
  const bool may_equal = a.lower <= b.upper && b.lower <= a.upper;
  const bool may_differ = nan || a.lower != b.upper || a.upper != b.lower;
  // clang-format off
  switch (op) {
    case Op::less: return truth(nan || a.upper >= b.lower, a.lower < b.upper);
    case Op::less_equal: return truth(nan || a.upper > b.lower, a.lower <= b.upper);
    case Op::equal: return truth(may_differ, may_equal);
    case Op::not_equal: return truth(may_equal, may_differ);
    case Op::both: return truth(a.holds(0) || b.holds(0), a.may_be_true() && b.may_be_true());
    case Op::either: return truth(a.holds(0) && b.holds(0), a.may_be_true() || b.may_be_true());
    default: break;
  }
  // clang-format on
  if (op == Op::select) {
    const Interval& one = a.may_be_true() ? b : c;
    const Interval& other = a.holds(0) ? c : b;
    return {std::min(one.lower, other.lower), std::max(one.upper, other.upper),
            a.nan || one.nan || other.nan};
  }
  Interval v = arithmetic(op, a, b);
  v.nan = v.nan || nan;
  return v;
}

/// Whether `result` may jump, given the operands from which `op` made it.
bool jumps(Op op, const Interval& result, const Interval& a, const Interval& b, const Interval& c) {
  if (result.is_point()) return false;
  if (op == Op::select) return a.nan || (a.may_be_true() ? a.holds(0) || b.jumps : c.jumps);
  if (is_switch(op)) return true;
  if ((op == Op::min || op == Op::max) && !result.nan) {
    if (a.upper <= b.lower) return op == Op::min ? a.jumps : b.jumps;
    if (b.upper <= a.lower) return op == Op::min ? b.jumps : a.jumps;
  }
  return a.jumps || b.jumps;
}

Interval enclose(const Program& program, const Bounds& points, const Bounds& normals) {
  // Kept from call to call, since a bisection makes millions.
  thread_local std::vector<Interval> storage;
  if (storage.size() < static_cast<std::size_t>(program.size())) storage.resize(program.size());
  Interval* const values = storage.data();
  for (int a = 0; a < 3; ++a) {
    values[a] = {points.lower[a], points.upper[a], false};
    values[3 + a] = {normals.lower[a], normals.upper[a], false};
  }
  Interval* next = values + Program::variables;
  for (const double value : program.constants) *next++ = hull({value});
  for (const Program::Instruction& step : program.code) {
    const Interval &a = values[step.a], &b = values[step.b], &c = values[step.c];
    *next = enclose(step.op, a, b, c);
    next->jumps = jumps(step.op, *next, a, b, c);
    ++next;
  }
  return values[program.result];
}

}  // namespace

Range Formula::range(const Bounds& box) const {
  const Interval v = enclose(program_, box, {{-1, -1, -1}, {1, 1, 1}});
  return v.nan ? Range{-infinity, infinity} : Range{v.lower, v.upper};
}

bool Formula::may_jump(const Bounds& points, const Bounds& normals) const {
  return enclose(program_, points, normals).jumps;
}

}  // namespace ghostmg::cli
