#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include <ghostmg/field.hpp>
#include <ghostmg/shape.hpp>

#include "formula/program.hpp"

namespace ghostmg::cli {

/// The names that a formula may use, beside `pi` and the functions.
struct Symbols {
  std::array<std::string, Program::variables> variables{};  ///< empty where a variable does not exist
  std::map<std::string, double> constants{};
};

/// The message shows the formula with a mark under the fault.
class FormulaError : public std::runtime_error {
 public:
  FormulaError(const std::string& message, std::string unknown)
      : std::runtime_error(message), unknown_name(std::move(unknown)) {}

  std::string unknown_name;  ///< empty unless that is the fault
};

/// Whether `name` is `pi` or a function.
bool is_built_in(std::string_view name);

/// A compiled formula. Its const members may be called from several threads at once.
class Formula {
 public:
  static constexpr std::size_t max_length = 16384;

  explicit Formula(double value);
  /// Throws FormulaError.
  Formula(std::string_view original, const Symbols& symbols);

  /// The value, if it depends on no variable.
  std::optional<double> constant() const;

  double operator()(const Point& x, const Point& normal = {}) const;

  /// The same at many points, with a zero normal.
  void operator()(std::span<const Point> points, std::span<double> values) const;

  /// Encloses every value that operator() gives in `box`; unbounded if one of them may be NaN.
  Range range(const Bounds& box) const;

  /// Whether it has a comparison, `&&`, `||` or `? :`.
  bool is_piecewise() const;
  /// False only if none of those makes the value jump among these points and normals.
  bool may_jump(const Bounds& points, const Bounds& normals = {}) const;

  /// A number if constant, else an evaluator of points and whole lines that is fastest on the nodes of
  /// `grid`. Like the other callables made here, it is safe on several threads.
  Field nodal_field(const Grid& grid) const;
  /// The same, and piecewise if the formula is.
  Field field(const Grid& grid) const;
  BoundaryField boundary_field() const;
  Shape level_set() const;

 private:
  Program program_;
};

}  // namespace ghostmg::cli
