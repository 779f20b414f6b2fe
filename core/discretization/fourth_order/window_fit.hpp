#pragma once

#include <memory>
#include <mutex>

#include <ghostmg/core/discretization/fourth_order/polynomial.hpp>
#include <ghostmg/core/discretization/fourth_order/surroundings.hpp>

namespace ghostmg::detail {

/// The weighted least-squares polynomial through the centre of a window. With V the monomials at its nodes,
/// but for the constant, and W their weights, the normal equations are
///   V' W V c = V' W (u - u_centre)        V' W V = R' R
/// Work is done in the coordinates R c, in which the basis is orthonormal. A monomial that the nodes cannot
/// tell from earlier ones gets a basis function that is zero at the nodes, which only a boundary condition
/// can bring in.
class WindowFit {
 public:
  explicit WindowFit(const Window& window);

  bool serves(const Window& window) const {
    return window.dim == dim_ && term_count(dim_, window.degree) == count_ && window.lines == lines_;
  }
  /// The highest degree of which the nodes tell every monomial.
  int degree() const { return degree_; }

  /// A functional, on the orthonormal basis. Its constant term is ignored.
  Terms orthonormal(Terms functional) const;
  /// The coordinates of the fit to `values`, which are by entry.
  Terms project(const Window& window, const double* values) const;
  /// The coefficients for these coordinates.
  Terms polynomial(Terms coordinates, double at_centre) const;
  /// For a functional on the orthonormal basis: its weight on u - u_centre at each of the window's nodes.
  void weights(const Terms& functional, std::vector<double>& out) const;

 private:
  /// `Degree` is that of the dimension's fits.
  template <int Degree>
  void fill_normal_equations();
  template <int Degree>
  Terms right_side(const Window& window, const double* values) const;
  template <int Degree>
  void weigh(const Terms& coefficients, std::vector<double>& out) const;
  void factorise();
  /// Without the parts that are zero at the nodes.
  Terms seen(Terms coordinates) const;

  int dim_;
  int count_;
  int degree_;
  Window::Lines lines_;
  std::array<Terms, term_count(3)> r_;  ///< by row; zero on and below the diagonal
  Terms inverse_diagonal_{};
  std::vector<int> unseen_;  ///< the monomials that the nodes cannot tell
};

/// Remembers a few fits, since the windows along a flat or gently curved surface repeat. Several threads may
/// ask.
class WindowFits {
 public:
  std::shared_ptr<const WindowFit> of(const Window& window);

 private:
  std::mutex guard_;
  std::array<std::shared_ptr<const WindowFit>, 32>
      recent_;  ///< by a hash of the window; they fit in a core's cache
};

}  // namespace ghostmg::detail
