#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <tuple>
#include <type_traits>
#include <vector>

namespace ghostmg::cli {

// clang-format off
#define GHOSTMG_OPERATIONS(X)                                                                      \
  X(add) X(subtract) X(multiply) X(divide) X(power) X(atan2) X(min) X(max)                         \
  X(less) X(less_equal) X(equal) X(not_equal) X(both) X(either) X(select) X(negate) X(square)      \
  X(sqrt) X(abs) X(exp) X(log) X(sin) X(cos) X(tan) X(asin) X(acos) X(atan) X(sinh) X(cosh) X(tanh)
#define GHOSTMG_ENUMERATOR(name) name,
enum class Op : std::uint8_t { GHOSTMG_OPERATIONS(GHOSTMG_ENUMERATOR) };
#undef GHOSTMG_ENUMERATOR
// clang-format on

/// What each operation means. Comparisons with NaN are false; `min`, `max` and a NaN condition give NaN.
[[gnu::always_inline]] inline double apply(Op op, double a, double b, double c) {
  // clang-format off
  switch (op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return std::pow(a, b);
    case Op::atan2: return std::atan2(a, b);
    case Op::min: return a < b || std::isnan(a) ? a : b;
    case Op::max: return a > b || std::isnan(a) ? a : b;
    case Op::less: return a < b ? 1 : 0;
    case Op::less_equal: return a <= b ? 1 : 0;
    case Op::equal: return a == b ? 1 : 0;
    case Op::not_equal: return a != b ? 1 : 0;
    case Op::both: return a != 0 && b != 0 ? 1 : 0;
    case Op::either: return a != 0 || b != 0 ? 1 : 0;
    case Op::select: return std::isnan(a) ? a : a != 0 ? b : c;
    case Op::negate: return -a;
    case Op::square: return a * a;
    case Op::sqrt: return std::sqrt(a);
    case Op::abs: return std::abs(a);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
  }
  // clang-format on
  return std::numeric_limits<double>::quiet_NaN();
}

/// Whether the result can jump while the operands vary continuously. Poles and atan2's cut do not count.
constexpr bool is_switch(Op op) {
  return op == Op::less || op == Op::less_equal || op == Op::equal || op == Op::not_equal || op == Op::both ||
         op == Op::either || op == Op::select;
}

/// Straight-line code over numbered values: the variables, then the constants, then one for each instruction.
struct Program {
  static constexpr int variables = 6;  ///< a point, then a normal

  /// Operands that the operation does not use repeat the first.
  struct Instruction {
    Op op;
    int a, b, c;
  };

  std::vector<double> constants;
  std::vector<Instruction> code;
  int result = 0;

  int first_computed() const { return variables + static_cast<int>(constants.size()); }
  int size() const { return first_computed() + static_cast<int>(code.size()); }
};

/// Builds a program, folding constants, sharing equal sub-expressions and expanding small powers.
/// Values are handles; those of the variables are their numbers.
class ProgramBuilder {
 public:
  int constant(double value);
  int emit(Op op, int a, int b, int c);
  int emit(Op op, int a, int b) { return emit(op, a, b, a); }
  int emit(Op op, int a) { return emit(op, a, a, a); }
  /// Keeps only what `result` needs.
  Program finish(int result) const;

 private:
  struct Node {
    bool is_constant = false;
    double value = 0;
    Program::Instruction instruction{};
  };

  int integer_power(int base, int exponent);

  std::vector<Node> nodes_ = std::vector<Node>(Program::variables);
  std::map<std::uint64_t, int> constants_;
  std::map<std::tuple<Op, int, int, int>, int> computed_;
};

}  // namespace ghostmg::cli
